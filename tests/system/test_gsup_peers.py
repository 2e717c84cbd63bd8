"""Osmocom's own programs and client library, and tshark."""
import json
import socket
import sqlite3
import subprocess
from contextlib import closing

from capture import Capture
from harness import IMSI, K, OPC, PEERS, SiteTest, need, need_program, wait_for
from namespace import isolated
from pcu import Pcu
from usim import Usim
from vlr import AUTH, AUTN, CHECK_IMEI, CK, CS, IK, KC, PS, RAND, RES, SRES, Vlr, check_tuple

OTHER = "001010000000002"

SGSN = """sgsn
 gtp local-ip 127.0.0.1
 gtp state-dir {scratch}
 auth-policy remote
 gsup remote-ip 127.0.0.1
 gsup remote-port {port}
 gsup ipa-name sgsn-1
ns
 bind udp local
  listen 127.0.0.1 23000
  accept-ipaccess
"""


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def sgsn_console(command):
    with socket.create_connection(("127.0.0.1", 4245), timeout=10) as console:
        console.sendall(command.encode() + b"\n")
        text = b""
        while text.count(b"OsmoSGSN> ") < 2 and (more := console.recv(65536)):
            text += more
        return text.decode(errors="replace")


class Peers(SiteTest):
    def build_client(self):
        flags = subprocess.run(["pkg-config", "--cflags", "--libs", "libosmo-gsup-client", "libosmogsm"],
                               capture_output=True, text=True)
        need(flags.returncode == 0, "libosmo-gsup-client-dev")
        program = self.site.scratch / "osmo_client"
        subprocess.run(["cc", "-o", program, PEERS / "osmo_client.c", *flags.stdout.split()], check=True)
        return program

    def test_the_client_library_and_tshark_read_every_message(self):
        need_program("tshark", "cc", "pkg-config")
        self.site.add(IMSI, "--msisdn", "15551234567")
        alias = self.site.run("card", "identity", self.site.card(OTHER, "alias"))
        capture, rand = Capture(), bytes(range(16))
        port = capture.relay_tcp(self, self.site.serve(listen=["gsup"]).ports["gsup"], 4222)
        steps = [f"8:{IMSI}", f"8:{IMSI}:{rand.hex()}:{Usim().auts(rand, 32000).hex()}", f"8:{alias}",
                 f"8:{OTHER}", f"4:{alias}", f"12:{alias}", f"4:{IMSI}", f"0:{IMSI}", f"12:{IMSI}"]
        with subprocess.Popen(["timeout", "20", self.build_client(), str(port), *steps], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as client:
            lines = [client.stdout.readline().split() for _ in range(9)]
            other = Vlr(self, port)
            other.register(IMSI, CS)
            lines += map(str.split, client.stdout)
        self.assertEqual([" ".join(line[:5]) for line in lines], [
            f"{kind} {imsi} cause={cause} cancel={cancel} msisdn={msisdn}" for kind, imsi, cause, cancel, msisdn in [
                (10, IMSI, 0, 0, "-"), (10, IMSI, 0, 0, "-"), (10, alias, 0, 0, "-"), (9, OTHER, 2, 0, "-"),
                (16, alias, 0, 0, "-"), (6, alias, 0, 0, "-"), (14, alias, 0, 0, "-"),
                (16, IMSI, 0, 0, "15551234567"), (6, IMSI, 0, 0, "-"), (28, IMSI, 0, 1, "-"), (14, IMSI, 0, 0, "-")]])
        first, second, [private] = ([dict(zip((RAND, SRES, KC, IK, CK, AUTN, RES), map(bytes.fromhex, word.split(","))))
                                     for word in line[5:]] for line in lines[:3])
        self.assertEqual([check_tuple(Usim(), fields) >> 5 for fields in first + second],
                         [*range(1, 6), *range(1001, 1006)])
        self.assertEqual(private[KC], bytes(8))
        self.assertNotEqual(private[SRES], bytes(4))

        other.register(IMSI, PS)
        other.ask(AUTH, alias)
        other.ask(CHECK_IMEI, IMSI, (0x50, bytes.fromhex("0753436587092143")))
        decoded = ("-d", "tcp.port==4222,gsm_ipa")
        self.assertNotRegex(capture.tshark(*decoded, "-V"), r"Malformed|Expert Info \((Warning|Error)")
        types, apns, msisdns = ({word for row in column for word in row.split(",") if word} for column in zip(*(
            row.split("\t") for row in capture.tshark(*decoded, "-T", "fields", "-e", "gsup.msg_type", "-e", "gsup.apn",
                                                      "-e", "e164.msisdn").splitlines())))
        self.assertEqual(set(map(int, types)), {4, 6, 8, 9, 10, 12, 14, 16, 18, 28, 30, 48, 50})
        self.assertEqual((apns, msisdns), ({"internet"}, {"15551234567"}))

    def card_ahead(self):
        """A plain one that needs a resynchronisation."""
        card = self.site.card(self.site.add())
        card.write_text(json.dumps({**json.loads(card.read_text()), "seq": [2000] * 32}))
        return card

    def attach(self, radio, card):
        """Returns what the card said, and whether the network accepted it."""
        verdicts = []

        def answer(rand, autn):
            verdict, value, *_ = self.site.run("card", "auth", card, rand.hex(), autn.hex()).split()
            verdicts.append(verdict)
            return bytes.fromhex(value)

        return verdicts, radio.attach(self.site.run("card", "identity", card), answer)

    @isolated
    def test_phones_attach_at_osmo_sgsn(self):
        need_program("osmo-sgsn")
        plain, private = self.card_ahead(), self.site.card(OTHER, "alias")
        server = self.site.serve(listen=["gsup"])
        log = self.site.start("osmo-sgsn", "-c", self.site.write(
            "sgsn.cfg", SGSN.format(port=server.ports["gsup"], scratch=self.site.scratch)))
        wait_for(lambda: "sgsn-1 at 127.0.0.1 is connected" in server.log(), explain=log)
        radio = Pcu(self, 23000)
        self.assertEqual(self.attach(radio, plain), (["sync", "ok"], True))
        self.assertEqual([self.attach(radio, private) for _ in range(2)], [(["ok"], True)] * 2)
        cache = sgsn_console("show subscriber cache")
        self.assertRegex(cache, f"(?s){IMSI}.*APN: 'internet'")
        self.assertNotIn(OTHER, cache)

        self.assertIn(IMSI, sgsn_console("show mm-context all"))
        self.site.run("subscriber", "detach", IMSI)
        wait_for(lambda: IMSI not in sgsn_console("show mm-context all"), explain=log)

        # With no SRES at all in the tuple, this phone without a card would be let in.
        self.assertFalse(radio.attach(self.site.run("card", "identity", private), lambda *_: bytes(4)))

    @isolated
    def test_our_client_attaches_at_osmo_hlr_beside_a_directory_without_the_section(self):
        need_program("osmo-hlr")
        hlr = ["osmo-hlr", "-c", self.site.write("hlr.cfg", "hlr\n gsup\n  bind ip 127.0.0.1\n"),
               "-l", self.site.scratch / "hlr.db"]
        subprocess.run([*hlr, "--db-check"], check=True, capture_output=True)
        with closing(sqlite3.connect(hlr[-1])) as database, database:
            database.execute("INSERT INTO subscriber (id, imsi, msisdn) VALUES (1, ?, '4912345')", [IMSI])
            database.execute("INSERT INTO auc_3g (subscriber_id, algo_id_3g, k, opc) VALUES (1, 5, ?, ?)", [K, OPC])
        log = self.site.start(*hlr)
        wait_for(lambda: listens(4222), explain=log)
        self.site.refuses("gsup: .*4222", "serve")
        self.site.configure("plmn: '00101'")
        self.assertNotIn("gsup", self.site.serve(listen=()).ports)

        attempts = self.site.json("attach", self.card_ahead(), "--via", "gsup://127.0.0.1", "--count", 2)
        self.assertEqual([([r["card"] for r in a["rounds"]], a["attached"], a["msisdn"], a["apn"]) for a in attempts],
                         [(["sync", "ok"], True, "4912345", "*"), (["ok"], True, "4912345", "*")])
        self.site.refuses("cause 2, IMSI unknown", "attach", self.site.card(OTHER, "plain"), "--via", "gsup://127.0.0.1")
