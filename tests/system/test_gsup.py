"""GSUP, judged by a serving node and a USIM in Python."""
import resource
import socket
import time

from harness import IMSI, SiteTest, wait_for
from mme import Mme
from usim import Usim, xor
from vlr import (AUTH, AUTN, AUTS, CANCEL, CANCEL_TYPE, CAUSE, CHECK_IMEI, CK, CONTROL, COUNT, CS, DOMAIN, ERROR,
                 IK, INSERT, LOCATION, MSISDN, OSMOCOM, PDP_INFO, PS, PURGE, RAND, RES, RESULT, SRES, USSD,
                 Vlr, bcd, check_tuple, pack)

OTHER, DECOY, ONE = "001010000000002", "001019000000000", (COUNT, b"\1")
TOKEN = (RAND, bytes(16)), (AUTS, bytes(14))


class GsupTest(SiteTest):
    def serve(self, config=None, listen=("gsup",)):
        if config:
            self.site.configure(config)
        self.server = self.site.serve(listen=listen)
        self.url = f"gsup://127.0.0.1:{self.server.ports['gsup']}"
        return self.node("first")

    def node(self, name):
        return Vlr(self, self.server.ports["gsup"], name)

    def sqns(self, node, *elements):
        return [check_tuple(Usim(), fields) for fields in node.ask(AUTH, IMSI, *elements).groups()]

    def alias(self):
        self.card = self.site.card(OTHER, "alias")
        return self.site.run("card", "identity", self.card)

    def assert_cancelled(self, node, imsi, kind, domain, answer=RESULT):
        request = node.receive()
        self.assertEqual((request.type, request.imsi, request.get(CANCEL_TYPE), request.get(DOMAIN)),
                         (CANCEL, imsi, bytes([kind]), domain[1]))
        if answer:
            node.send(CANCEL + answer, imsi)
            self.assertTrue(node.is_quiet())


class Vectors(GsupTest):
    def test_counts_and_one_ind_for_each_node(self):
        self.site.add()
        first = self.serve("gsup: {peers: [{address: 127.0.0.1, host: fixed, ind: 30}, {address: 127.0.0.1}]}")
        batches = [self.sqns(first, *asked) for asked in ([], [ONE], *([(COUNT, bytes([n]))] for n in (3, 0, 200)))]
        self.assertEqual(list(map(len, batches)), [5, 1, 3, 5, 5])
        self.assertEqual([sqn >> 5 for sqn in sum(batches, [])], list(range(1, 20)))
        [ind] = {sqn & 31 for sqn in sum(batches, [])}
        self.assertEqual([self.sqns(self.node(name), ONE)[0] & 31 for name in ("first", "second", "fixed")],
                         [ind, ind + 1, 30])

    def test_only_a_request_for_4g_gets_the_separation_bit(self):
        self.site.add()
        node = self.serve()
        self.assertEqual([node.ask(AUTH, IMSI, (0x2A, bytes([rat]))).groups()[0][AUTN][6] >> 7 for rat in (1, 2, 3)],
                         [0, 0, 1])

    def test_resynchronisation(self):
        self.site.add()
        node, rand = self.serve(), bytes(range(16))
        self.assertEqual(node.ask(AUTH, IMSI, *TOKEN).cause, 17)
        self.assertEqual(self.sqns(node, ONE)[0] >> 5, 1)
        self.assertEqual(self.sqns(node, ONE, (AUTS, Usim().auts(rand, 32000)), (RAND, rand))[0] >> 5, 1001)

    def test_a_full_disk_is_a_passing_fault(self):
        self.site.add()
        node = self.serve()
        [before] = self.sqns(node, ONE)
        usual = resource.prlimit(self.server.process.pid, resource.RLIMIT_FSIZE, (4096, -1))
        self.assertEqual([node.ask(kind, imsi).cause for imsi in (IMSI, OTHER, DECOY)
                          for kind in (AUTH, LOCATION, PURGE)], [17] * 9)
        resource.prlimit(self.server.process.pid, resource.RLIMIT_FSIZE, usual)
        self.assertGreater(wait_for(lambda: self.sqns(node, ONE))[0], before)

    def test_a_peer_over_its_rate_hears_congestion(self):
        self.site.add()
        node = self.serve("gsup: {peers: [{address: 127.0.0.1, rate: 5}]}")
        for _ in range(20):
            node.send(AUTH, IMSI, ONE)
        causes = [node.receive().cause for _ in range(20)]
        self.assertEqual(set(causes), {None, 22})
        self.assertEqual(self.site.export()[IMSI]["sqn"] >> 5, causes.count(None))
        self.assertLess(causes.count(None), 10)


class Aliases(GsupTest):
    def test_the_pool_gets_one_umts_vector_and_nothing_stable(self):
        alias, node = self.alias(), self.serve()
        self.assertEqual(node.ask(LOCATION, alias).cause, 17)
        [real], [decoy] = (node.ask(AUTH, identity).groups() for identity in (alias, DECOY))
        for fields in (real, decoy):
            self.assertEqual({tag: len(value) for tag, value in fields.items()},
                             {RAND: 16, IK: 16, CK: 16, AUTN: 16, RES: 8})
            self.assertEqual(fields[AUTN][6:8], b"\0\0")
        keys = self.site.export()[OTHER]
        self.assertEqual(Usim(keys["k"], keys["opc"]).open(real[RAND], real[AUTN])[1:], (real[RES], real[CK], real[IK]))
        self.assertEqual([node.register(alias, domain).get(MSISDN) for domain in (CS, PS)], [None, None])
        self.assertEqual([node.ask(kind, DECOY).cause for kind in (LOCATION, PURGE)], [17, None])
        self.assertEqual([node.ask(kind, OTHER).cause for kind in (AUTH, LOCATION, PURGE)], [2] * 3)

    def test_a_guarded_peer_gets_an_sres_that_no_card_gives(self):
        alias, node = self.alias(), self.serve("gsup: {guard_every_peer: true}")
        tuples = [node.ask(AUTH, identity).groups()[0] for identity in (alias, alias, DECOY)]
        self.assertEqual(len({fields[SRES] for fields in tuples}), 3)
        for fields in tuples:
            self.assertEqual(set(fields), {RAND, SRES, IK, CK, AUTN, RES})
            self.assertNotEqual(fields[SRES], xor(fields[RES][:4], fields[RES][4:]))

    def test_a_token_waits_for_the_delay_without_holding_up_others(self):
        alias, node = self.alias(), self.serve("aliases: {token_delay: 300ms}")
        start = time.monotonic()
        node.send(AUTH, DECOY, *TOKEN)
        node.ask(AUTH, alias)
        self.assertEqual(node.receive()[:2], (AUTH + RESULT, DECOY))
        self.assertGreaterEqual(time.monotonic() - start, 0.3)

    def test_a_card_rotates_and_recovers_from_a_restore(self):
        self.alias()
        self.serve()
        self.site.run("backup", "backup")
        attempts = self.site.json("attach", self.card, "--via", self.url, "--count", 3)
        self.assertEqual(len({a["identity"] for a in attempts}), 3)
        self.assertEqual({(a["msisdn"], a["apn"]) for a in attempts}, {(None, "internet")})
        self.site.run("restore", "backup")
        self.assertEqual([a["attached"] for a in self.site.json("attach", self.card, "--via", self.url)], [False, True])

    def test_an_alias_that_ends_is_cancelled(self):
        alias, node = self.alias(), self.serve("aliases: {sweep_interval: 1s}")
        node.ask(AUTH, alias)
        node.register(alias, CS)
        self.site.run("attach", self.card, "--via", self.url, "--count", 2)
        self.assert_cancelled(node, alias, 1, CS)


class Locations(GsupTest):
    def test_the_data_of_each_domain(self):
        self.site.add(IMSI, "--msisdn", "15551234567")
        more = ", ".join(f"apn{n}" for n in range(12))
        node = self.serve("profiles: {default: {apns: [{name: a.bc, type: ipv4}, {name: a.bc, sst: 2}, %s]}}" % more)
        circuit, packet = node.register(IMSI, CS), node.register(IMSI)
        self.assertEqual(circuit.elements, [(MSISDN, b"\6" + bcd("15551234567")), CS])
        self.assertEqual((packet.get(MSISDN), packet.get(DOMAIN)), (circuit.get(MSISDN), PS[1]))
        self.assertEqual(packet.groups(PDP_INFO)[:2], [{0x10: b"\1", 0x11: b"\xf1\x21", 0x12: b"\1a\2bc"},
                                                       {0x10: b"\2", 0x11: b"\xf1\x8d", 0x12: b"\4apn0"}])
        self.assertEqual(len(packet.groups(PDP_INFO)), 10)

    def test_each_update_waits_for_its_own_data_to_be_taken(self):
        node = self.serve()
        for imsi in (self.site.add(), self.site.add(OTHER)):
            self.assertEqual(node.ask(LOCATION, imsi).type, INSERT)
        node.send(INSERT + RESULT, DECOY)
        node.send(INSERT + RESULT, IMSI, CS)
        self.assertTrue(node.is_quiet())
        node.send(INSERT + ERROR, OTHER, (CAUSE, b"\2"))
        self.assertEqual(node.receive(), (LOCATION + ERROR, OTHER, [(CAUSE, b"\x11")]))
        node.ask(LOCATION, OTHER)
        node.send(INSERT + RESULT, IMSI)
        self.assertEqual(node.receive()[:2], (LOCATION + RESULT, IMSI))
        self.site.run("subscriber", "remove", OTHER)
        self.assertEqual(node.receive().cause, 17)
        self.assert_cancelled(node, OTHER, 1, PS)

    def test_what_a_profile_forbids(self):
        node = self.serve("profiles: {data: {circuit_switched: false}, lte: {access_restrictions: 3}}")
        self.site.add(IMSI, "--profile", "data")
        self.site.add(OTHER, "--profile", "lte")
        self.assertEqual([node.ask(LOCATION, *asked).cause for asked in (
            (IMSI, CS), (OTHER, PS), (OTHER, CS, (0x2A, b"\1")), (IMSI, PS), (OTHER, CS))], [13, 13, 13, None, None])

    def test_a_takeover_cancels_only_its_domain_and_a_purge_only_its_node(self):
        self.site.add()
        first, second = self.serve(), self.node("second")
        first.register(IMSI, CS)
        first.register(IMSI, PS)
        second.register(IMSI, CS)
        self.assert_cancelled(first, IMSI, 0, CS)
        self.assertEqual([first.ask(PURGE, IMSI, domain).type for domain in (CS, PS)], [PURGE + RESULT] * 2)
        self.site.run("subscriber", "set", IMSI, "--barred", "true")
        self.assert_cancelled(second, IMSI, 1, CS)
        self.assertTrue(first.is_quiet())
        self.assertEqual([first.ask(kind, IMSI, domain).cause for kind in (AUTH, LOCATION) for domain in (CS, PS)],
                         [11, 7] * 2)

    def test_a_cancellation_is_owed_across_restarts_until_it_is_answered(self):
        self.site.add()
        self.serve().register(IMSI, CS)
        self.server.stop()
        self.site.run("subscriber", "detach", IMSI)
        for answer in (None, ERROR):
            self.assert_cancelled(self.serve(), IMSI, 1, CS, answer)
            self.server.stop()
        node = self.serve()
        time.sleep(0.3)
        self.assertTrue(node.is_quiet())

    def test_an_mme_and_an_msc_of_one_name_get_their_own_cancellations(self):
        self.site.add()
        self.serve(listen=("gsup", "s6a"))
        mme = Mme(self, self.server.port)
        msc = self.node(mme.host)
        self.assertEqual(mme.ulr(IMSI).result, 2001)
        msc.register(IMSI, CS)
        self.site.run("subscriber", "detach", IMSI)
        self.assert_cancelled(msc, IMSI, 1, CS)
        self.assertEqual(mme.next_request().get(1), IMSI.encode())
        mme.watchdog()
        self.assertEqual((mme.requests, msc.is_quiet()), ([], True))


class BadInput(GsupTest):
    def test_a_bad_request_gets_its_error_and_changes_nothing(self):
        self.site.add()
        node, imsi = self.serve(), pack((1, bcd(IMSI)))
        for cause, bodies in {
            96: [b"", pack(PS) + imsi, imsi[:-1], *(pack((1, bcd(bad))) for bad in ("", "00101", "0" * 16, "00101a0"))],
            111: [imsi + b"\x28", imsi + b"\x28\2\1", imsi + pack((0x7F, bytes(255))) * 5],
            100: [imsi + pack(*bad) for bad in (TOKEN[:1], TOKEN[1:], [TOKEN[0], (AUTS, bytes(13))], [(COUNT, b"")],
                                                [(DOMAIN, b"\3")], [(DOMAIN, b"\1\1")])],
        }.items():
            for kind in (AUTH, LOCATION, PURGE):
                for body in bodies:
                    node.write(OSMOCOM, bytes([5, kind]) + body)
                    answer = node.receive()
                    self.assertEqual((answer.type, answer.cause), (kind + ERROR, cause), body)
        for ignored in (b"", b"\5", b"\6\4", b"\5\x0b" + imsi, b"\5\x0a" + imsi, b"\5\x1e" + imsi):
            node.write(OSMOCOM, ignored)
        self.assertTrue(node.is_quiet())
        self.assertEqual(self.sqns(node, ONE, (0x7F, b"new"))[0] >> 5, 1)

    def test_an_answer_has_what_routes_it(self):
        node, kind, session = self.serve(), (0x0A, b"\3"), (0x30, b"abcd")
        self.assertEqual(node.ask(USSD, IMSI, kind, session, (0x31, b"\1")).elements,
                         [(CAUSE, b"\x61"), kind, session, (0x31, b"\3")])
        self.assertEqual(node.ask(AUTH, DECOY, (0x60, b"far\0")).get(0x61), b"far\0")
        self.assertEqual(node.ask(CHECK_IMEI, IMSI).elements, [(0x51, b"\0")])

    def test_a_request_may_come_a_byte_at_a_time(self):
        node = self.serve()
        for byte in b"\0\x0c\xee\5\x08" + pack((1, bcd(DECOY))):
            node.socket.send(bytes([byte]))
            time.sleep(0.002)
        self.assertEqual(node.receive()[:2], (AUTH + RESULT, DECOY))

    def test_only_listed_peers_are_served(self):
        self.site.add()
        stranger = self.serve("gsup: {peers: [{address: 127.0.0.1, host: 'msc-*'}]}")
        self.assertIsNone(stranger.read())
        with socket.create_connection(("127.0.0.1", self.server.ports["gsup"]), 10, ("127.0.0.2", 0)) as elsewhere:
            self.assertEqual(elsewhere.recv(1), b"")
        for stream, payload in ((CONTROL, b"\5"), (CONTROL, b"\5\0\x20\0msc-1"), (0, b"rsl"),
                                (CONTROL, b"\5\0\xc9\0msc-" + b"1" * 196)):
            node = self.node(None)
            node.write(stream, payload)
            self.assertIsNone(node.read())
        node = self.node(None)
        self.assertEqual(node.ask(AUTH, IMSI).cause, 17)
        node.give_name("msc-1")
        self.assertEqual(self.sqns(node, ONE)[0] >> 5, 1)
        self.site.refuses("did not accept this SGSN", "attach", self.site.card(), "--via", self.url)
