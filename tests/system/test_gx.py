"""Gx, judged by a gateway of the tests' own that sends the AVPs of Open5GS's SMF."""
import resource

from capture import Capture
from gateway import CCR, GX, INITIAL, LOOPBACK, TERMINATION, UPDATE, Gateway, features, subscription
from harness import IMSI, SiteTest, need_program, wait_for
from mme import CER, S6A, TGPP, Avps, Mme, avp

GY, RELAY, RAR = 4, 0xFFFFFFFF, 258
PROFILES = """
profiles:
  fast:
    apns:
      - {name: internet, qci: 7, priority: 3, may_preempt: true, preemptable: false,
         ambr: {uplink: 1.5 Mbps, downlink: 10 Gbps}}
      - {name: ims, qci: 5, priority: 1, may_preempt: false, preemptable: true,
         ambr: {uplink: 5 Gbps, downlink: 2 Mbps}}
  open: {apns: [{name: "*", qci: 8}, {name: ims, qci: 5}]}
"""
INTERNET = {"qci": 7, "arp": [3, 0, 1], "ambr": [1_500_000, 2**32 - 1], "extended": [None, 10_000_000]}
IMS = {"qci": 5, "arp": [1, 1, 0], "ambr": [2**32 - 1, 2_000_000], "extended": [5_000_000, None]}


def without(avps, *codes):
    return [one for one in avps if int.from_bytes(one[:4], "big") not in codes]


def policy(answer):
    assert answer.result == 2001, (answer.result, answer.get(281))
    return {"qci": answer.number(1049, 1028),
            "arp": [answer.number(1049, 1034, code) for code in (1046, 1047, 1048)],
            "ambr": [answer.number(1016, code) for code in (1041, 1040)],
            "extended": [answer.number(1016, code) for code in (2849, 2848)]}


class Gx(SiteTest):
    def connect(self, settings="", **options):
        if not hasattr(self, "server"):
            self.site.configure(PROFILES + settings)
            self.site.add(IMSI, "--profile", "fast")
            self.server = self.site.serve()
        return Gateway(self, self.server.port, **options)

    def assert_bare(self, answer, result, kind=INITIAL):
        self.assertEqual([answer.result, *map(answer.number, (258, 416, 415, 1016, 1049))],
                         [result, GX, kind, kind - 1, None, None])

    def test_gx_is_offered_beside_s6a_and_nothing_else_is(self):
        for application in (GX, S6A, RELAY):
            answer = self.connect(greet=False).greet(application)
            offered = [(Avps(group).number(266), Avps(group).number(258)) for group in answer.all(260)]
            self.assertEqual((answer.result, offered, answer.all(258)), (2001, [(TGPP, S6A), (TGPP, GX)], []))
        for application in (GY, 0):
            self.assertEqual(self.connect(greet=False).greet(application).result, 5010)
        smf = self.connect(greet=False)
        answer = smf.ask(CER, [*smf.origin(), avp(257, LOOPBACK), avp(266, 0), avp(269, "test", 0),
                               avp(258, GY), avp(258, GX)], flags=0x80, application=0)
        self.assertEqual((answer.result, smf.ask(CCR, smf.ccr_avps(), application=GY).result), (2001, 3007))

    def test_each_apn_gets_the_qos_of_the_profile_and_not_what_was_asked(self):
        smf = self.connect()
        answer = smf.ccr()
        self.assertEqual((answer.items[0], answer.application, answer.flags), ((263, b"smf.test;1;app_gx"), GX, 0x40))
        self.assertEqual([answer.number(code) for code in (258, 416, 415, 260, 277)], [GX, 1, 0, None, None])
        self.assertEqual(policy(answer), INTERNET)
        for name in ("ims", "IMS", "ims.mnc001.mcc001.gprs"):
            self.assertEqual(policy(smf.ccr(apn=name)), IMS)

    def test_a_wildcard_covers_the_apns_that_are_not_named(self):
        smf = self.connect()
        other = self.site.add("001010000000002", "--profile", "open")
        self.assertEqual([policy(smf.ccr(other, name))["qci"] for name in ("ims", "other")], [5, 8])

    def test_only_common_features_are_answered(self):
        smf = self.connect()
        for offered, common in [([], []), ([(1, 0x5)], [(1, 0x1)]),
                                ([(3, 1), (2, 0xFF), (1, 0xFF), (1, 0)], [(1, 0xB), (2, 0x80)])]:
            answer = smf.ask_gx(without(smf.ccr_avps(), 628) + [features(*pair) for pair in offered])
            self.assertEqual([(Avps(f).number(629), Avps(f).number(630)) for f in answer.all(628)], common)

    def test_update_and_termination_need_no_session(self):
        smf = self.connect()
        self.assertEqual(policy(smf.ccr(kind=UPDATE)), INTERNET)
        self.assert_bare(smf.ask_gx(without(smf.ccr_avps(kind=UPDATE), 443, 30)), 2001, UPDATE)
        self.site.run("subscriber", "remove", IMSI)
        self.assert_bare(smf.ccr(kind=UPDATE), 5030, UPDATE)
        self.assert_bare(smf.ccr(kind=TERMINATION), 2001, TERMINATION)

    def test_an_alias_gets_its_holders_policy_and_nobody_in_the_pool_is_unknown(self):
        smf = self.connect()
        hidden = self.site.add("001010000000002", "--scheme", "alias", "--random-keys", "--profile", "fast")
        card = self.site.card(hidden)
        unused = smf.ccr(self.site.run("card", "identity", card))
        alias = self.site.attach(card, self.server, "--count", 2)[-1]["identity"]
        answer = smf.ccr(alias)
        self.assertEqual((policy(answer), answer.data), (INTERNET, smf.ccr(IMSI).data))
        self.assert_bare(smf.ccr(hidden), 5030)
        self.site.run("subscriber", "set", hidden, "--barred", "yes")
        unheld = smf.ccr("001019000000000")
        self.assert_bare(unheld, 5012)
        self.assertEqual([unused.data, smf.ccr(alias).data], [unheld.data] * 2)

    def test_refusals(self):
        smf = self.connect("s6a: {peers: [{address: 127.0.0.1, relay_for: a.test}]}")
        self.assert_bare(smf.ccr("001010000000099"), 5030)
        for name in ("other", "inter", "ims.mnc00x.mcc001.gprs"):
            self.assert_bare(smf.ccr(apn=name), -5140)
        self.assertEqual(policy(smf.ccr(host="a.test")), INTERNET)
        self.assert_bare(smf.ccr(host="b.test"), 5003)
        self.site.run("subscriber", "set", IMSI, "--barred", "yes")
        self.assert_bare(smf.ccr(), 5003)
        self.assertIn(f"gx: smf.test asked about {IMSI}: the profile lacks that APN", self.server.log())

    def test_a_peer_over_its_rate_is_told_so(self):
        smf = self.connect("s6a: {peers: [{address: 127.0.0.1, rate: 5}]}")
        self.assert_bare(wait_for(lambda: (answer := smf.ccr()).result != 2001 and answer), 3004)

    def test_a_full_disk_is_a_passing_fault(self):
        smf = self.connect()
        usual = resource.prlimit(self.server.process.pid, resource.RLIMIT_FSIZE, (4096, -1))
        self.assertEqual(smf.air(IMSI).result, -4181)
        for identity in (IMSI, "001010000000099"):
            self.assert_bare(smf.ccr(identity), 3004)
        self.assert_bare(smf.ccr(kind=TERMINATION), 2001, TERMINATION)
        resource.prlimit(self.server.process.pid, resource.RLIMIT_FSIZE, usual)
        wait_for(lambda: smf.ccr().result == 2001)

    def test_a_malformed_request_is_named_and_the_connection_goes_on(self):
        smf = self.connect()
        good = smf.ccr_avps()
        cases = [(without(good, code), 5005, code) for code in (263, 264, 296, 283, 258, 416, 415)]
        cases += [(without(good, code) + [bad], result, blamed) for code, bad, result, blamed in [
            (416, avp(416, 0), 5004, 416), (416, avp(416, 4), 5004, 416), (415, avp(415, b"\0"), 5014, 415),
            (258, avp(258, GY), 5004, 258), (264, avp(264, "a" * 300), 5004, 264),
            (443, subscription("0010x"), 5004, 444), (443, subscription("1" * 16), 5004, 444),
            (443, avp(443, [avp(450, 1)]), 5005, 444), (443, avp(443, subscription(IMSI)[8:-4]), 5014, 444),
            *((30, avp(30, name), 5004, 30) for name in ("", "*", "ims\0", "a" * 100))]]
        cases += [(good + [avp(30, "ims")], 5009, 30), (good + [subscription(IMSI)], 5009, 443),
                  (good + [avp(9999, 1)], 5001, 9999)]
        for avps, result, blamed in cases:
            answer = smf.ask_gx(avps)
            self.assertEqual((answer.result, Avps(answer.get(279)).items[0][0], answer.get(1049)),
                             (result, blamed, None))
        for avps in (without(good, 30), without(good, 443) + [subscription(IMSI, 0)]):
            self.assert_bare(smf.ask_gx(avps), -5140)
        self.assertEqual([smf.ask_gx(good, RAR).result, smf.ask_gx(good, flags=0xE0).result], [3001, 3008])
        self.assertEqual(policy(smf.ask_gx(good + [avp(9999, 1, 0)])), INTERNET)

    def test_tshark_has_no_complaints(self):
        need_program("tshark")
        self.connect()
        capture = Capture()
        smf = Gateway(self, capture.relay_tcp(self, self.server.port, shown_as=3868))
        smf.ask_gx(smf.ccr_avps() + [features(2, 0xFF)]), smf.ccr(apn="ims", kind=UPDATE)
        smf.ccr(kind=TERMINATION), smf.ccr("001010000000099"), smf.ccr(apn="other"), smf.ccr(kind=4)
        self.assertEqual(capture.complaints(), "")
        decoded = capture.tshark("-V", "-Y", "diameter.flags.request == 0")
        for expected in ("3GPP Gx", "QCI_7", "APN-Aggregate-Max-Bitrate-UL: 1500000", "Rel-10 Gx: Supported",
                         "Extended-APN-AMBR-DL: 10000000", "Extended-APN-AMBR-UL: 5000000",
                         "Extended BW for NR: Supported", "DIAMETER_USER_UNKNOWN", "DIAMETER_ERROR_INITIAL_PARAMETERS"):
            self.assertIn(expected, decoded)
