"""S6a for ordinary SIMs, judged by a USIM and an MME of the tests' own."""
import socket

from harness import FORMATS, IMSI, K, OP, OPC, SiteTest
from mme import AIR, CLR, DPR, DWR, Avps, Message, Mme, avp
from usim import Usim

SCTP_RECVRCVINFO = 32
PROFILES = """
profiles:
  fast:
    ambr: {uplink: 50 Mbps, downlink: 10 Gbps}
    periodic_update: 10m
    apns:
      - {name: data.example, type: ipv4, qci: 7, priority: 3, may_preempt: true,
         preemptable: false, ambr: {uplink: 1.5 Mbps, downlink: 2 Mbps}}
      - {name: ims, qci: 5}
  no-lte: {access_restrictions: 16}
"""


class S6aTest(SiteTest):
    def connect(self, **options):
        if not hasattr(self, "server"):
            self.server = self.site.serve()
        return Mme(self, self.server.port, **options)


class Vectors(S6aTest):
    def test_a_batch_has_its_own_rands_and_seqs_and_one_ind(self):
        self.site.add()
        vectors = self.connect().air(IMSI, 5).vectors
        sqns = [Usim().check(vector) for vector in vectors]
        self.assertEqual([sqn >> 5 for sqn in sqns], [1, 2, 3, 4, 5])
        self.assertEqual(len({sqn % 32 for sqn in sqns}), 1)
        self.assertEqual(len({vector.rand for vector in vectors}), 5)
        self.assertEqual(self.site.export()[IMSI]["sqn"], sqns[-1])
        self.assertEqual(len(self.connect().air(IMSI, 2**32 - 1).vectors), 32)

    def test_each_mme_keeps_its_own_ind_on_one_counter_across_restarts(self):
        self.site.add()
        hosts = ["a.test", "b.test"]
        first = [Usim().check(self.connect(host=host).vector(IMSI)) for host in hosts]
        self.server.stop()
        del self.server
        again = [Usim().check(self.connect(host=host).vector(IMSI)) for host in reversed(hosts)]
        self.assertNotEqual(first[0] % 32, first[1] % 32)
        self.assertEqual([sqn % 32 for sqn in again], [sqn % 32 for sqn in reversed(first)])
        self.assertEqual([sqn >> 5 for sqn in first + again], [1, 2, 3, 4])

    def test_sqn_has_48_bits_and_does_not_wrap(self):
        self.site.add(IMSI, "--sqn", "0xffffffffffc0")
        mme = self.connect()
        self.assertEqual([Usim().check(v) >> 5 for v in mme.air(IMSI, 3).vectors], [2**43 - 1])
        self.assertEqual(mme.air(IMSI).result, -4181)
        self.assertRegex(self.site.run("subscriber", "show", IMSI), r"sqn +0xffffffffff[ef].\n")

    def test_editing_a_subscriber_leaves_its_sqn(self):
        self.site.configure(PROFILES)
        self.site.add(IMSI, "--sqn", "6400")
        self.site.run("subscriber", "set", IMSI, "--profile", "fast", "--msisdn", "123")
        self.assertEqual(Usim().check(self.connect().vector(IMSI)) >> 5, 201)
        self.site.refuses("--force", "subscriber", "set", IMSI, "--sqn", "0")

    def test_op_and_opc_are_told_apart_and_the_separation_bit_is_set(self):
        self.site.run("subscriber", "add", IMSI, "--k", K, "--op", OP, "--amf", "0123")
        vector = self.connect().vector(IMSI)
        Usim(K, OPC).check(vector)
        self.assertEqual(vector.autn[6:8].hex(), "8123")

    def test_a_three_digit_mnc_is_its_own_network(self):
        self.site.configure("s6a: {peers: [{address: 127.0.0.1, plmns: ['311280', '00101']}]}")
        self.site.add()
        mme, visited = self.connect(), bytes.fromhex("130182")
        Usim().check(mme.vector(IMSI, plmn=visited), visited)
        self.assertEqual(mme.air(IMSI, plmn=bytes.fromhex("001100")).result, 5003)
        self.assertEqual(mme.ulr(IMSI, plmn=bytes.fromhex("001100")).result, 5003)

    def test_a_short_imsi_is_not_padded(self):
        short = self.site.add("00101123456789")
        mme = self.connect()
        Usim().check(mme.vector(short))
        for other in (short + "0", "0" + short, short[:-1]):
            self.assertEqual(mme.air(other).result, -5001)

    def test_imported_counters_and_lengths_are_served(self):
        self.site.run("import", FORMATS / "hostapd.milenage_db")
        mme = self.connect()
        for imsi, row in self.site.export().items():
            vector = mme.vector(imsi)
            self.assertEqual(Usim(row["k"], row["opc"]).check(vector) >> 5, (row["sqn"] >> 5) + 1)
            self.assertEqual(len(vector.xres), 4 if imsi.endswith("802") else 8)


class Resynchronisation(S6aTest):
    def resync(self, ours, theirs):
        self.site.add(IMSI, "--sqn", ours)
        mme = self.connect()
        rand = mme.vector(IMSI).rand
        return Usim().check(mme.vector(IMSI, resync=rand + Usim().auts(rand, theirs))) >> 5

    def test_a_card_ahead(self):
        self.assertEqual(self.resync(0, 0xABCDEF012345), (0xABCDEF012345 >> 5) + 1)

    def test_a_card_far_behind(self):
        self.assertEqual(self.resync(1 << 45, 3200), 101)

    def test_a_card_with_a_small_window(self):
        self.assertEqual(self.resync(1 << 20, 3200), 101)

    def test_a_replayed_auts_repeats_no_number(self):
        self.site.add()
        mme = self.connect()
        rand = mme.vector(IMSI).rand
        resync = rand + Usim().auts(rand, 3200)
        seqs = []
        for _ in range(3):
            seqs += [Usim().check(v) >> 5 for v in mme.air(IMSI, 32, resync).vectors]
        self.assertEqual(seqs, list(range(101, 197)))

    def test_a_bad_auts_sets_nothing(self):
        self.site.add()
        mme = self.connect()
        rand = mme.vector(IMSI).rand
        for auts in (Usim().auts(rand, 1 << 30, amf=b"\x80\0"), bytes(14)):
            self.assertEqual(mme.air(IMSI, resync=rand + auts).result, -4181)
        self.assertEqual(Usim().check(mme.vector(IMSI)) >> 5, 2)


class Locations(S6aTest):
    def test_the_profile_reaches_the_mme(self):
        self.site.configure(PROFILES)
        self.site.add(IMSI, "--profile", "fast", "--msisdn", "+99912345678", "--ipv4", "10.1.2.3")
        answer = self.connect().ulr(IMSI)
        data = Avps(answer.get(1400))
        features = {Avps(f).number(629): Avps(f).number(630) for f in answer.all(628)}
        self.assertTrue(features[2] & 1 << 27, "NR as secondary RAT")
        self.assertEqual((answer.number(1406), data.number(1619)), (1, 600))
        self.assertEqual(data.get(701).hex(), "9919325476f8")
        self.assertEqual([data.number(1435, code) for code in (516, 515, 555, 554)],
                         [50_000_000, 2**32 - 1, None, 10_000_000])
        first, second = map(Avps, Avps(data.get(1429)).all(1430))
        self.assertEqual(data.number(1429, 1423), first.number(1423))
        self.assertEqual((first.get(493), first.number(1456), first.get(848).hex()),
                         (b"data.example", 0, "00010a010203"))
        self.assertEqual([first.number(1431, 1028), first.number(1435, 516),
                          *(first.number(1431, 1034, code) for code in (1046, 1047, 1048))],
                         [7, 1_500_000, 3, 0, 1])
        self.assertEqual((second.get(493), second.number(1431, 1028), second.get(848)),
                         (b"ims", 5, None))

    def test_imported_profiles_reach_the_mme(self):
        self.site.run("import", FORMATS / "srsepc-user_db.csv", FORMATS / "open5gs-subscribers.jsonl")
        mme = self.connect()
        self.assertEqual(mme.ulr("001010000000701").number(1400, 1429, 1430, 1431, 1028), 7)
        self.assertEqual(mme.ulr("001010000000702").get(1400, 1429, 1430, 848)[2:],
                         bytes([172, 16, 0, 12]))
        answer = mme.ulr("001010000000901")
        self.assertEqual([answer.number(1400, code) for code in (1426, 1619, 1417)], [32, 720, 0])

    def test_a_profile_added_while_serving_works(self):
        mme = self.connect()
        self.site.configure(PROFILES)
        self.site.add(IMSI, "--profile", "no-lte")
        self.assertEqual(mme.ulr(IMSI).result, -5421)
        self.assertEqual(mme.ulr(IMSI, rat=1005).result, 2001)

    def test_a_change_of_mme_cancels_at_the_old_one(self):
        self.site.add()
        old, new = self.connect(host="old.test"), self.connect(host="new.test")
        self.assertEqual([old.ulr(IMSI).result, old.ulr(IMSI).result, new.ulr(IMSI).result], [2001] * 3)
        request = old.next_request()
        self.assertEqual((request.command, request.get(1).decode(), request.number(1420),
                          request.get(293)), (CLR, IMSI, 0, b"old.test"))
        self.assertEqual(self.site.json("subscriber", "show", IMSI)["mme"], "new.test")
        self.assertEqual((old.watchdog().result, old.requests, new.requests), (2001, [], []))

    def test_removing_barring_and_detaching_cancel(self):
        mme = self.connect()
        for number, (words, flags, afterwards) in enumerate([
                (["remove"], 1, -5001), (["set", "--barred", "yes"], 1, 5003), (["detach"], 3, 2001)]):
            imsi = self.site.add(f"00101000000001{number}")
            self.assertEqual(mme.ulr(imsi).result, 2001)
            self.site.run("subscriber", *words, imsi)
            request = mme.next_request()
            self.assertEqual((request.get(1).decode(), request.number(1420), request.number(1638)),
                             (imsi, 2, flags))
            self.assertEqual(mme.air(imsi).result, afterwards)

    def test_a_cancellation_waits_for_its_mme_across_a_restart(self):
        self.site.add()
        self.connect().ulr(IMSI)
        self.server.kill()
        self.site.run("subscriber", "remove", IMSI)
        del self.server
        self.assertEqual(self.connect().next_request().get(1).decode(), IMSI)

    def test_purge_and_notify_count_only_from_the_serving_mme(self):
        self.site.add()
        serving, other = self.connect(), self.connect(host="other.test")
        serving.ulr(IMSI)
        self.assertEqual((other.nor(IMSI).result, serving.nor(IMSI).result), (-5423, 2001))
        self.assertEqual((other.pur(IMSI).number(1442), serving.pur(IMSI).number(1442)), (0, 1))
        self.assertNotIn("mme", self.site.json("subscriber", "show", IMSI))
        unknown = "001010000000099"
        self.assertEqual([ask(unknown).result for ask in (other.pur, other.nor, other.ulr)], [-5001] * 3)


class Connections(S6aTest):
    def test_a_silent_peer_gets_a_watchdog_and_is_then_dropped(self):
        self.site.configure("s6a: {watchdog: 1s}")
        mme = self.connect()
        self.assertEqual(mme.next_request().command, DWR)
        self.assertEqual(mme.next_request(result=None).command, DWR)
        self.assertIsNone(mme.receive())

    def test_either_side_can_disconnect(self):
        leaving, staying = self.connect(), self.connect()
        answer = leaving.ask(DPR, [*leaving.origin(), avp(273, 0)], flags=0x80, application=0)
        self.assertEqual((answer.result, leaving.receive()), (2001, None))
        self.server.stop()
        self.assertEqual(staying.receive().command, DPR)

    def test_over_sctp_each_answer_is_a_message_of_its_own(self):
        try:
            sctp = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP)
        except OSError:
            self.skipTest("this kernel has no SCTP")
        self.addCleanup(sctp.close)
        self.site.add()
        mme = self.connect(greet=False)
        sctp.connect(("127.0.0.1", self.server.port))
        mme.socket = sctp
        self.assertEqual(mme.greet().result, 2001)
        sctp.setsockopt(socket.IPPROTO_SCTP, SCTP_RECVRCVINFO, 1)
        for _ in range(50):
            mme.send(AIR, mme.air_avps(IMSI))
        for _ in range(50):
            data, [(_, _, info)], _, _ = sctp.recvmsg(65536, 256)
            self.assertEqual((int.from_bytes(data[1:4], "big"), info[8:12]), (len(data), b"\0\0\0\x2e"))
            Usim().check(Message(data).vectors[0])
        self.site.run("attach", self.site.card(), "--via", f"s6a+sctp://127.0.0.1:{self.server.port}")

    def test_proxy_info_comes_back_in_order(self):
        mme = self.connect()
        proxies = [avp(284, [avp(280, name), avp(33, "state")]) for name in ("a", "b")]
        answer = mme.ask(AIR, mme.air_avps(IMSI) + proxies + [avp(282, "relay")])
        self.assertEqual([avp(284, value) for value in answer.all(284)], proxies)
        self.assertEqual(answer.items[0], (263, b"mme.test;1;1"))

    def test_only_configured_peers_are_served(self):
        self.site.configure("s6a: {peers: [{address: 127.0.0.1, host: mme*.test, relay_for: a.test}]}")
        self.site.add()
        self.assertIsNone(self.connect(source="127.0.0.2", greet=False).receive())
        stranger = self.connect(host="other.test", greet=False)
        self.assertEqual((stranger.greet().result, stranger.receive()), (3010, None))
        self.assertIsNone(self.connect(greet=False).air(IMSI))
        mme = self.connect(host="MME7.test")
        self.assertEqual([mme.air(IMSI, host=host).result for host in (None, "a.test", "b.test")],
                         [2001, 2001, 5003])

    def test_a_peer_over_its_rate_is_told_so_and_others_are_served(self):
        self.site.configure("s6a: {peers: [{address: 127.0.0.0/8, rate: 5}]}")
        self.site.add()
        greedy, other = self.connect(), self.connect(source="127.0.0.2")
        for _ in range(50):
            greedy.send(AIR, greedy.air_avps(IMSI))
        results = [greedy.answer().result for _ in range(50)]
        self.assertEqual(set(results), {2001, 3004})
        self.assertGreater(results.count(3004), 25)
        self.assertEqual(other.air(IMSI).result, 2001)
