"""RADIUS and EAP, judged by a peer of the tests' own."""
import json
import resource
import time

from harness import IMSI, K, OPC, SiteTest, wait_for
from mme import Mme
from namespace import isolated
from supplicant import (ACCEPT, ANY_ID, AUTS, BIDDING, CHALLENGE, CHECKCODE, COUNTER, FULLAUTH_ID, KDF,
                        NOTIFICATION, PERMANENT_ID, RAND, REALM, REJECT, RES, RESULT_IND, TOO_SMALL,
                        AccessPoint, Peer, attribute, counted, eap)
from usim import Usim

NAI = f"6{IMSI}{REALM}"
WANT_CUI = [(89, b"\0")]


class RadiusTest(SiteTest):
    def start(self, configuration=None, **options):
        if configuration:
            self.site.configure(configuration)
        if IMSI not in self.site.export():
            self.site.add()
        self.server = self.site.serve(listen=("s6a", "radius"))
        self.point = self.access_point()
        return Peer(self.point, **options)

    def access_point(self, secret=None, **options):
        return AccessPoint(self, self.server.ports["radius"], secret or self.site.secret(), **options)

    def assert_joins(self, peer, identity=NAI):
        peer.begin(identity)
        peer.finish()
        self.assertTrue(peer.accepted())


class Transport(RadiusTest):
    def test_a_packet_that_is_not_authentic_is_dropped_and_counted(self):
        self.start()
        point, attributes = self.point, [(79, eap(1, 1, NAI.encode()))]
        good = point.packet(attributes)
        for raw in (self.access_point("wrong").packet(attributes), point.packet(attributes, signatures=0),
                    point.packet(attributes, signatures=2), good[:30] + b"7" + good[31:],
                    good[:19], good[:-1], b"", good[:2] + b"\0\4" + good[4:], good[:21] + b"\1" + good[22:],
                    point.packet(attributes, code=4), point.packet([(26, bytes(250))] * 17)):
            self.assertTrue(point.is_ignored(raw))
        self.assertEqual(self.site.export()[IMSI]["sqn"], 0)
        self.assertEqual(point.ask(good + b"padding").code, CHALLENGE)
        self.server.stop()
        self.assertRegex(self.server.log(), r"(?s)in all: 7, where it is malformed.*in all: 4, where its Message-A")
        self.assertNotIn(self.site.secret(), self.server.log())

    def test_each_client_has_its_own_secret_network_and_exchanges(self):
        self.site.write("data/other.secret", "from a file\r\n".encode("utf-8-sig"))
        first = self.start("radius: {clients: [{address: 127.0.0.1}, {address: 127.0.0.2, secret: 'a: b'},"
                           " {address: 127.0.0.3, secret_file: other.secret, network_name: 'WLAN:lab'}]}")
        self.assert_joins(Peer(self.access_point("a: b", source="127.0.0.2")))
        third = Peer(self.access_point("from a file", source="127.0.0.3"))
        self.assert_joins(third)
        self.assertEqual(third.network, b"WLAN:lab")
        self.assertIn(FULLAUTH_ID, first.begin(third.reauth_id).aka)
        first.begin(NAI)
        first.point = third.point
        self.assertEqual(first.finish().code, REJECT)
        stranger = self.access_point(source="127.0.0.4")
        stranger.socket.send(stranger.packet([], code=12))
        wait_for(lambda: "from 127.0.0.4 (1 so far): its address" in self.server.log())

    def test_a_retransmission_gets_the_same_answer_and_costs_no_vector(self):
        peer = self.start()
        raw = self.point.packet([(79, eap(1, 1, NAI.encode()))])
        self.assertEqual(self.point.ask(raw).raw, self.point.ask(raw).raw)
        self.assertEqual(self.site.export()[IMSI]["sqn"] >> 5, 1)
        peer.begin(NAI)
        response = peer.message(1, peer.take_challenge(), b"")
        raw = peer.request(response)
        first, again = self.point.ask(raw), self.point.ask(raw)
        self.assertEqual((first.code, first.raw), (ACCEPT, again.raw))
        self.assertEqual(peer.send(response).code, REJECT)

    def test_exchanges_expire_and_are_bounded(self):
        self.start("radius: {exchange_timeout: 2s, max_exchanges: 3}")
        peers = [Peer(self.point) for _ in range(4)]
        for peer in peers:
            peer.begin(NAI)
        self.assertEqual([peer.finish().code for peer in peers[:2]], [REJECT, ACCEPT])
        time.sleep(2.2)
        self.assertEqual(peers[3].finish().code, REJECT)

    def test_status_proxy_state_and_other_kinds_of_request(self):
        proxies = [(33, b"first"), (33, b"second")]
        peer = self.start(extra=proxies)
        self.assert_joins(peer)
        self.assertEqual(peer.last.all(33), [b"first", b"second"])
        self.assertEqual(peer.last.all(27), [(12 * 3600).to_bytes(4, "big")])
        self.assertEqual(self.point.ask(self.point.packet([], code=12)).code, ACCEPT)
        self.assertEqual(self.point.ask(self.point.packet([(1, b"user"), (2, bytes(16))])).code, REJECT)

    @isolated
    def test_the_answer_leaves_from_the_address_that_was_asked(self):
        self.site.add()
        self.site.configure("s6a: {listen: off}\nsbi: {listen: off}\nradius: {listen: '0.0.0.0:0'}")
        self.server = self.site.serve(listen=())
        self.assert_joins(Peer(self.access_point(server="127.0.0.7")))

    def test_while_the_store_fails_it_is_silent_and_then_takes_the_retransmission(self):
        peer = self.start()
        peer.begin("anonymous")
        raw = peer.request(peer.message(5, [attribute(14, counted(NAI.encode()))]))
        usual = resource.prlimit(self.server.process.pid, resource.RLIMIT_FSIZE, (4096, -1))
        self.point.socket.settimeout(0.5)
        self.assertRaises(TimeoutError, self.point.ask, raw)
        resource.prlimit(self.server.process.pid, resource.RLIMIT_FSIZE, usual)
        self.server.wait_for_log("info: the store works again")
        self.point.socket.settimeout(20)
        self.assertEqual(self.point.ask(raw).subtype, 1)


class Exchanges(RadiusTest):
    def test_identity_rounds_ask_for_more_each_time(self):
        peer = self.start()
        peer.state, peer.round = [], b""
        self.assertEqual(peer.send(b"").eap[4:], b"\1")
        self.assertIn(ANY_ID, peer.send(eap(peer.last.eap[1], 1, b"anonymous" + REALM.encode())).aka)
        self.assertIn(FULLAUTH_ID, peer.give_identity("8" + "0" * 32).aka)
        self.assertIn(PERMANENT_ID, peer.give_identity("7" + "0" * 32).aka)
        peer.give_identity(f"home.example!6{IMSI}@visited.example")
        peer.finish()
        self.assertTrue(peer.accepted())
        self.assertIn(PERMANENT_ID, peer.begin("7unknown").aka)
        peer.give_identity("7again")
        self.assertTrue(peer.rejected())

    def test_an_altered_identity_round_is_noticed(self):
        peer = self.start("eap: {always_ask_identity: true}")
        self.assertIn(ANY_ID, peer.begin(NAI).aka)
        peer.give_identity(NAI)
        peer.send(peer.message(1, [attribute(CHECKCODE, bytes(34)), peer.take_challenge()[-1]], b""))
        self.assertTrue(peer.rejected())
        self.assertIn("AT_CHECKCODE is wrong", self.server.log())

    def test_a_wrong_or_malformed_response_ends_that_exchange_alone(self):
        bystander = self.start()
        bystander.begin(NAI)
        for damage in [lambda p, a: p.message(1, a), lambda p, a: p.message(1, a, b"other"),
                       lambda p, a: p.message(1, a[:-1], b""), lambda p, a: p.message(1, a + a[-1:], b""),
                       lambda p, a: p.message(1, [attribute(RES, counted(bytes(8), 8))], b""),
                       lambda p, a: p.message(1, [attribute(RES, counted(a[-1][4:8], 8))], b""),
                       lambda p, a: p.message(1, a + [attribute(99)], b""),
                       lambda p, a: p.message(1, a + [b"\xc8\0\0\0"], b""),
                       lambda p, a: p.message(1, a + [attribute(KDF, b"\0\2")], b""),
                       lambda p, a: p.message(13, a, b""), lambda p, a: p.message(4, []),
                       lambda p, a: p.message(2, []), lambda p, a: p.message(14, [attribute(22)]),
                       lambda p, a: p.message(1, a, b"")[:-4], lambda p, a: b"\2", lambda p, a: b"",
                       lambda p, a: eap(p.last.eap[1], 23, b"\1\0\0"), lambda p, a: b"\3\0\0\4"]:
            peer = Peer(self.point)
            peer.begin(NAI)
            peer.send(damage(peer, peer.take_challenge()))
            self.assertTrue(peer.rejected(), self.server.log())
        self.assertTrue(self.point.is_ignored(bystander.request(eap(200, 50, b"\1\0\0"))))
        bystander.finish()
        self.assertTrue(bystander.accepted())
        self.assertNotRegex(self.server.log(), f"{K}|{OPC}")

    def test_unknown_and_barred_subscribers(self):
        peer = self.start()
        peer.begin(f"6001010000000099{REALM}")
        self.assertTrue(peer.rejected())
        peer.begin(NAI)
        self.site.run("subscriber", "set", IMSI, "--barred", "true")
        peer.finish()
        self.assertTrue(peer.rejected())

    def test_one_resynchronisation_and_one_counter_with_s6a(self):
        peer = self.start()

        def refuse(sqn):
            auts = attribute(AUTS, Usim().auts(peer.last.aka[RAND][2:], sqn))
            return peer.send(peer.message(4, [attribute(KDF, b"\0\1"), auts]))

        peer.begin(NAI)
        refuse(32000)
        peer.finish()
        self.assertEqual((peer.accepted(), peer.sqn >> 5), (True, 1001))
        self.assertEqual(Usim().check(Mme(self, self.server.port).vector(IMSI)) >> 5, 1002)
        peer.begin(NAI)
        refuse(64000), refuse(96000)
        self.assertTrue(peer.rejected())

    def test_success_is_announced_if_both_want_it(self):
        peer = self.start()
        self.assertIn(RESULT_IND, peer.begin(NAI).aka)
        self.assertEqual(peer.finish(attribute(RESULT_IND)).aka[NOTIFICATION], b"\x80\0")
        peer.open()
        peer.send(peer.message(12, [], b""))
        self.assertTrue(peer.accepted())

    def test_eap_aka_says_whether_the_better_method_was_on_offer(self):
        peer = self.start()
        self.assertEqual((peer.begin(f"0{IMSI}").eap[4], peer.last.aka[BIDDING]), (23, b"\x80\0"))
        peer.send(eap(peer.last.eap[1], 3, bytes([25, 50])))
        peer.finish()
        self.assertTrue(peer.accepted())
        peer = self.start("eap: {aka_prime: false}")
        self.assertEqual((peer.begin(NAI).eap[4], peer.last.aka[BIDDING]), (23, b"\0\0"))
        peer.send(eap(peer.last.eap[1], 3, bytes([50])))
        self.assertTrue(peer.rejected())


class TemporaryIdentities(RadiusTest):
    def test_a_pseudonym_differs_each_time_and_outlasts_a_restart(self):
        peer = self.start(extra=WANT_CUI)
        self.assert_joins(peer)
        first, charged = peer.pseudonym, peer.last.all(89)
        self.assertNotIn(IMSI.encode(), first + peer.last.raw)
        self.server.stop()
        peer = self.start(extra=WANT_CUI)
        self.assert_joins(peer, first + REALM.encode())
        self.assertNotEqual(peer.pseudonym, first)
        self.assertEqual(len(charged), 1)

    def test_fast_reauthentication_needs_no_vector_and_each_identity_works_once(self):
        peer = self.start("eap: {fast_reauthentications: 2}")
        self.assert_joins(peer)
        used, keys = peer.reauth_id, {peer.msk}
        self.assertTrue(used.endswith(REALM.encode()))
        for counter in (b"\0\1", b"\0\2"):
            peer.begin(peer.reauth_id)
            peer.reauthenticate()
            self.assertEqual((peer.accepted(), peer.hidden[COUNTER]), (True, counter))
            keys.add(peer.msk)
        self.assertEqual((len(keys), peer.reauth_id, self.site.export()[IMSI]["sqn"] >> 5), (3, None, 1))
        self.assertIn(FULLAUTH_ID, peer.begin(used).aka)

    def test_a_counter_that_is_too_small_or_wrong(self):
        peer = self.start()
        self.assert_joins(peer)
        peer.begin(peer.reauth_id)
        peer.reauthenticate(attribute(TOO_SMALL))
        peer.finish()
        self.assertTrue(peer.accepted())
        peer.begin(peer.reauth_id)
        peer.reauthenticate(counter=b"\0\7")
        self.assertTrue(peer.rejected())

    def test_a_new_key_ends_fast_reauthentication(self):
        peer = self.start()
        self.assert_joins(peer)
        self.site.run("subscriber", "set", IMSI, "--random-keys")
        self.assertIn(FULLAUTH_ID, peer.begin(peer.reauth_id).aka)

    def test_nothing_outlives_an_alias(self):
        card = self.site.card(scheme="alias")
        keys = json.loads(card.read_text())
        peer = self.start(usim=Usim(keys["k"], keys["opc"]), extra=WANT_CUI)
        self.assert_joins(peer, f"6{keys['identity']}{REALM}")
        self.assertIsNone(peer.pseudonym)
        peer.begin(peer.reauth_id)
        peer.reauthenticate()
        self.assertEqual((peer.accepted(), peer.last.all(89)), (True, [keys["identity"].encode()]))
        self.assertEqual({kind for kind, _ in peer.last.attributes}, {80, 79, 26, 27, 29, 89})
        self.site.attach(card, self.server, "--count", 2)
        self.assertIn(FULLAUTH_ID, peer.begin(peer.reauth_id).aka)

    def test_a_decoy_looks_like_a_challenge_and_the_imsi_is_unknown(self):
        alias = self.site.run("card", "identity", self.site.card(scheme="alias"))
        peer = self.start()
        real, decoy = peer.begin(f"6{alias}{REALM}"), peer.begin(f"6001019000000000{REALM}")
        self.assertEqual((len(real.raw), list(real.aka)), (len(decoy.raw), list(decoy.aka)))
        peer.begin(NAI)
        self.assertTrue(peer.rejected())


class Attach(RadiusTest):
    def test_one_card_moves_between_s6a_and_wifi_and_recovers_there(self):
        card = self.site.card(scheme="alias")
        self.start()
        self.site.run("backup", "backup")
        wifi = ["attach", card, "--via", f"radius://127.0.0.1:{self.server.ports['radius']}"]
        attempts = [*self.site.json(*wifi), *self.site.attach(card, self.server),
                    *self.site.json(*wifi, "--method", "aka"), *self.site.attach(card, self.server)]
        self.assertEqual([len(attempt["rounds"]) for attempt in attempts], [1] * 4)
        self.assertEqual(len({attempt["identity"] for attempt in attempts}), 4)
        self.site.run("restore", "backup")
        self.assertEqual([attempt["attached"] for attempt in self.site.json(*wifi)], [False, True])
        self.site.refuses("needs its secret", *wifi, "--secret-file", "nowhere")
