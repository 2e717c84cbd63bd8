"""A bad message gets the protocol's error or a closed connection, and changes nothing."""
import socket

from harness import IMSI, K, OPC, SiteTest
from mme import AIR, CLR, HOME, ULR, Avps, Mme, avp, message


class BadInput(SiteTest):
    def setUp(self):
        super().setUp()
        self.site.add()
        self.server = self.site.serve()
        self.bystander = Mme(self, self.server.port)
        self.mme = Mme(self, self.server.port)

    def assert_undisturbed(self):
        self.assertEqual(self.site.export()[IMSI]["sqn"], 0)
        self.assertEqual(self.bystander.air(IMSI).result, 2001)
        self.assertNotRegex(self.server.log(), f"(?i){K}|{OPC}|\x1b|^forged")

    def test_each_missing_or_repeated_avp_is_named(self):
        good = self.mme.air_avps(IMSI)
        for index, one in enumerate(good):
            code = int.from_bytes(one[:4], "big")
            cases = [(5009, good + [one])] + [(5005, good[:index] + good[index + 1:])] * (code != 260)
            for result, avps in cases:
                answer = self.mme.ask(AIR, avps)
                self.assertEqual((answer.result, Avps(answer.get(279)).items[0][0]), (result, code))
        self.assert_undisturbed()

    def test_wrong_values(self):
        mme = self.mme
        good = mme.air_avps(IMSI)
        for result, avps in [
                (5004, mme.air_avps(IMSI, plmn=HOME[:2])), (5004, mme.air_avps(IMSI, plmn=b"")),
                (5004, mme.air_avps(IMSI, plmn=b"\xff\xff\xff")), (5004, mme.air_avps(IMSI, count=0)),
                (5004, mme.air_avps(IMSI, resync=bytes(29))), (5004, mme.air_avps(IMSI + "0")),
                (5004, mme.air_avps("")), (5004, mme.air_avps("1' OR '1'='1")),
                (5004, mme.air_avps("9" * 60000)), (5014, mme.air_avps(IMSI, count=b"\1")),
                (5004, mme.air_avps(IMSI, host="x\nforged\x1b[2J")), (5001, good + [avp(9999, 1)]),
                (5014, good + [b"\0\0\0\1\0\0\0\0"]), (5014, good + [b"\0\0\0\1\0\xff\xff\xff"]),
                (5014, mme.common(IMSI) + [avp(1408, b"\0\0\5\x82\xc0\0\0\x40"), good[-1]]),
                (5012, mme.common(IMSI) + [avp(1409, [avp(1410, 1)]), good[-1]])]:
            self.assertEqual(mme.ask(AIR, avps).result, result, avps)
        self.assertEqual(mme.ask(ULR, mme.common(IMSI)).result, 5005)
        self.assert_undisturbed()

    def test_deep_nesting_in_an_avp_that_we_do_not_read_is_harmless(self):
        nested = b""
        for _ in range(4000):
            nested = avp(9999, nested, 0)
        self.assertEqual(self.mme.ask(AIR, self.mme.air_avps(IMSI) + [nested]).result, 2001)

    def test_unexpected_commands(self):
        good = self.mme.air_avps(IMSI)
        for result, command, header in [(3001, 999, {}), (3001, CLR, {}), (3008, AIR, {"flags": 0xE0}),
                                        (3007, AIR, {"application": 4}),
                                        (3001, AIR, {"application": 0})]:
            answer = self.mme.ask(command, good, **header)
            self.assertEqual((answer.result, answer.flags & 0xA0), (result, 0x20))
        self.mme.send(CLR, good, flags=0x40)
        self.assertEqual(self.mme.watchdog().result, 2001)
        self.assert_undisturbed()

    def test_a_broken_frame_ends_the_connection(self):
        whole = message(AIR, self.mme.air_avps(IMSI))
        for result, raw in [(5011, b"\2" + whole[1:]), (5015, b"\1\xff\xff\xfc" + whole[4:]),
                            (5015, b"\1\0\0\4" + whole[4:]), (5015, b"\1\0\0\x15" + whole[4:]),
                            (None, b"GET / HTTP/1.1\r\n\r\n")]:
            mme = Mme(self, self.server.port)
            mme.socket.sendall(raw)
            if result:
                self.assertEqual(mme.receive().result, result)
            self.assertIsNone(mme.receive())
        self.mme.socket.sendall(whole[:-1])
        self.mme.socket.close()
        self.assert_undisturbed()

    def test_capabilities_that_do_not_fit(self):
        for result, options in [(5010, {"application": 4}), (5017, {"extra": [avp(299, 1)]})]:
            mme = Mme(self, self.server.port, greet=False)
            self.assertEqual((mme.greet(**options).result, mme.receive()), (result, None))
        self.assert_undisturbed()

    def test_a_request_in_pieces_and_then_a_half_close_is_answered(self):
        self.mme.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in message(AIR, self.mme.air_avps(IMSI)):
            self.mme.socket.sendall(bytes([byte]))
        self.mme.socket.shutdown(socket.SHUT_WR)
        self.assertEqual((self.mme.receive().result, self.mme.receive()), (2001, None))

    def test_a_peer_that_never_reads_is_no_longer_read_from(self):
        requests = message(AIR, self.mme.air_avps(IMSI, 32)) * 1000
        self.mme.socket.settimeout(1)
        with self.assertRaises(TimeoutError):
            for _ in range(2000):
                self.mme.socket.sendall(requests)
        self.assertEqual(self.bystander.air(IMSI).result, 2001)
