"""Debian's eapol_test, wpa_supplicant, hostapd and pcscd."""
import json
import re
import socket
import subprocess
from pathlib import Path

from capture import Capture
from harness import IMSI, SiteTest, need_program, wait_for
from namespace import isolated
from usim import Usim

METHODS = ("AKA'", "AKA")
HIDDEN = "001010000000002"


class EapolTest(SiteTest):
    """What must work however the supplicant reaches its card."""

    def prepare(self, through_reader):
        need_program("eapol_test", "tshark", *["pcscd"] * through_reader)
        self.through_reader = through_reader
        self.control = self.site.scratch / "control"
        self.server, self.capture = self.site.serve(listen=("radius",)), Capture()
        self.port = self.capture.relay_udp(self, self.server.ports["radius"], shown_as=1812)
        self.inserted = self.site.scratch / "inserted.card"

    def insert(self, card):
        """One `card serve` follows this link from card to card."""
        first = not self.inserted.is_symlink()
        self.inserted.unlink(missing_ok=True)
        self.inserted.symlink_to(card)
        if first and self.through_reader:
            log = self.site.start("pcscd", "--foreground", "--info")
            self.site.serve_card(self.inserted)
            wait_for(lambda: "Card ATR" in log.read_text())
        elif first:
            self.site.serve_card(self.inserted, "--supplicant", self.control / "test")

    def join(self, method, *options, settings=""):
        head, sim = ("", 'pcsc=""\npin="1234"') if self.through_reader else \
            (f"ctrl_interface={self.control}\nexternal_sim=1", "")
        path = self.site.write("peer.conf", f"{head}\nnetwork={{\nkey_mgmt=WPA-EAP\neap={method}\n{sim}\n{settings}\n}}\n")
        done = subprocess.run(["eapol_test", "-c", path, "-p", str(self.port), "-s", self.site.secret(),
                               "-t", "20", *options, *["-W"] * (not self.through_reader)],
                              capture_output=True, text=True, errors="replace", timeout=60)
        self.log = done.stdout
        self.shown = re.findall(r"\(User-Name\) length=\d+\s+Value: '(\w+)", self.log)
        return done.returncode == 0 and re.search(r"MPPE keys OK: [1-9]\d*  mismatch: 0", self.log)

    def assert_joins(self, *arguments, **options):
        self.assertTrue(self.join(*arguments, **options), self.log[-5000:] + self.server.log())

    def check_stock_subscriber(self):
        card = self.site.scratch / "stock.card"
        self.site.run("card", "issue", self.site.add(), "-o", card, "--pin", "1234")
        self.insert(card)
        for method in METHODS:
            self.assert_joins(method)
            self.assertEqual(self.shown[0], "06"[method == "AKA'"] + IMSI)

            card.write_text(json.dumps({**(state := json.loads(card.read_text())),
                                        "seq": [max(state["seq"]) + 1000] * 32}))
            self.assert_joins(method, settings=f'anonymous_identity="anonymous@example"\nidentity="{self.shown[0]}"')
            self.assertRegex(self.log, "(?s)AT_ANY_ID_REQ.*Synchronization-Failure")

            sqn = self.site.export()[IMSI]["sqn"]
            self.assert_joins(method, "-r", "2", "-S", settings='phase1="result_ind=1"')
            self.assertIn("MPPE keys OK: 3", self.log)
            self.assertEqual(self.log.count("subtype Reauthentication"), 2)
            self.assertEqual(self.log.count("subtype Notification"), 3)
            self.assertEqual(self.site.export()[IMSI]["sqn"], sqn + 32)

            saved = (self.site.scratch / "peer.conf").read_text()
            self.assert_joins(method, settings="\n".join(re.findall(r"\w*identity=.*", saved)))
            self.assertNotIn(IMSI, "".join(self.shown))
            self.assertNotIn("AT_PERMANENT_ID_REQ", self.log)

    def check_alias_subscriber(self):
        self.insert(self.site.card(HIDDEN, "alias"))
        self.site.run("backup", "backup")
        aliases = []
        for method in METHODS:
            for _ in range(10):
                self.assert_joins(method)
                aliases.append(self.shown[0][1:])
            self.assert_joins(method, "-r", "1")
            self.assertEqual(self.log.count("subtype Reauthentication"), 1)
        self.assertEqual(self.site.run("resolve", "-", input="\n".join(aliases)).split(), [HIDDEN] * 20)
        for method in METHODS:
            self.site.run("restore", "backup")
            self.assertFalse(self.join(method))
            self.assert_joins(method)
            aliases.append(self.shown[0][1:])
        self.assertEqual(len(set(aliases)), 22)
        self.assertIn(aliases[0].encode(), self.capture.pcap())
        self.assertNotIn(HIDDEN.encode(), self.capture.pcap())
        self.assertIn("AT_KDF_INPUT", self.capture.tshark("-V"))
        self.assertEqual(self.capture.complaints(), "")

    def test_through_external_sim(self):
        self.prepare(through_reader=False)
        self.check_stock_subscriber()
        self.assertFalse(self.join("AKA AKA'", settings=f'identity="0{IMSI}"'))
        self.assertIn("Bidding down from AKA' to AKA detected", self.log)
        self.assert_joins("AKA", settings=f'identity="6{IMSI}"')
        self.check_alias_subscriber()

    @isolated
    def test_through_pcscd(self):
        self.prepare(through_reader=True)
        self.check_stock_subscriber()
        self.check_alias_subscriber()

    @isolated
    def test_hostapd_gets_its_vectors_from_the_socket(self):
        need_program("hostapd")
        self.site.configure("hostapd: {socket: vectors}\ns6a: {listen: off}\nsbi: {listen: off}")
        self.prepare(through_reader=False)
        self.server.stop()
        self.server = self.site.serve(listen=())
        log = self.site.start("hostapd", self.site.write("hostapd.conf", "\n".join([
            "driver=none", "interface=as", "eap_server=1", "eap_sim_id=0", "radius_server_auth_port=1645",
            f"eap_sim_db=unix:{self.site.directory}/vectors",
            "eap_user_file=%s" % self.site.write("users", '"0"* AKA\n"6"* AKA\'\n'),
            "radius_server_clients=%s" % self.site.write("clients", f"127.0.0.1 {self.site.secret()}\n")])))
        wait_for(lambda: ":066D " in Path("/proc/net/udp").read_text())
        self.port = self.capture.relay_udp(self, 1645, shown_as=1812)
        stock, hidden = self.site.card(scheme="plain"), self.site.card(HIDDEN, "alias")
        self.site.run("backup", "backup")
        for method in METHODS:
            self.insert(stock)
            state = json.loads(stock.read_text())
            stock.write_text(json.dumps({**state, "seq": [max(state["seq"]) + 10**6] * 32}))
            self.assert_joins(method)
            self.assertIn("Synchronization-Failure", self.log, log.read_text())
            self.insert(hidden)
            self.assert_joins(method), self.assert_joins(method)
            self.site.run("restore", "backup")
            self.assertFalse(self.join(method))
            self.assert_joins(method)
        self.assertNotIn(HIDDEN.encode(), self.capture.pcap())


class VectorSocket(SiteTest):
    def test_failures_junk_and_a_socket_left_by_a_crash(self):
        self.site.add()
        path = self.site.scratch / "vectors"
        self.site.serve("--listen", f"hostapd={path}").kill()
        server = self.site.serve("--listen", f"hostapd={path}")
        self.site.refuses("in use", "serve", "--listen", "hostapd=vectors")
        self.assertEqual(path.stat().st_mode & 0o777, 0o660)
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as client:
            client.bind("")
            client.connect(str(path))
            client.settimeout(20)
            for junk in (b"", b"AKA-REQ-AUTH", b"AKA-REQ-AUTH x", b"AKA-AUTS %s 00 00" % IMSI.encode(), bytes(5000)):
                client.send(junk)
            client.send(b"SIM-REQ-AUTH %s 3" % IMSI.encode())
            self.assertEqual(client.recv(999).decode(), f"SIM-RESP-AUTH {IMSI} FAILURE")
            client.send(b"AKA-REQ-AUTH 001010000000099")
            self.assertEqual(client.recv(999), b"AKA-RESP-AUTH 001010000000099 FAILURE")
            client.send(b"AKA-REQ-AUTH " + IMSI.encode())
            rand, autn, ik, ck, res = map(bytes.fromhex, client.recv(999).decode().split()[2:])
        self.assertEqual(Usim().open(rand, autn)[1:], (res, ck, ik))
        server.stop()
        self.assertFalse(path.exists())


class StockSupplicant(SiteTest):
    """wpa_supplicant itself, joining through hostapd over 802.1X on a pair of virtual cables."""

    def join_three_times(self, head, sim, *card_options):
        need_program("wpa_supplicant", "hostapd", "ip")
        server, control = self.site.serve(listen=("radius",)), self.site.scratch / "control"
        subprocess.run("ip link add ap type veth peer name laptop && ip link set ap up && ip link set laptop up",
                       shell=True, check=True)
        log = self.site.start("hostapd", "-d", self.site.write("hostapd.conf", "\n".join([
            "driver=wired", "interface=ap", "ieee8021x=1", "use_pae_group_addr=1", "auth_server_addr=127.0.0.1",
            f"auth_server_port={server.ports['radius']}", f"auth_server_shared_secret={self.site.secret()}"])))
        self.site.serve_card(self.site.card(HIDDEN, "alias"), "--supplicant", control / "laptop", *card_options)
        if sim:
            reader = self.site.start("pcscd", "--foreground", "--info")
            wait_for(lambda: "Card ATR" in reader.read_text())
        said = self.site.start("wpa_supplicant", "-d", "-D", "wired", "-i", "laptop", "-W", "-c", self.site.write(
            "laptop.conf", f"ctrl_interface={control}\nap_scan=0\n{head}\n"
                           f"network={{\nkey_mgmt=IEEE8021X\neap=AKA'\neapol_flags=0\n{sim}\n}}\n"))

        def tell(*words):
            return subprocess.run(["wpa_cli", "-p", control, "-i", "laptop", *words], capture_output=True,
                                  text=True).stdout

        for _ in range(3):
            wait_for(lambda: "suppPortStatus=Authorized" in tell("status"), explain=said)
            tell("disconnect")
            wait_for(lambda: "FAIL" in tell("get_network", "0", "identity"))
            tell("reconnect")
        shown = wait_for(lambda: len(found := set(re.findall(r"STA identity '6(\d+)@", log.read_text()))) >= 3 and found)
        self.assertEqual(set(self.site.run("resolve", "-", input="\n".join(shown)).split()), {HIDDEN})
        self.assertNotIn(HIDDEN, log.read_text())

    @isolated
    def test_with_an_external_sim(self):
        self.join_three_times("external_sim=1", "")

    @isolated
    def test_with_a_reader(self):
        need_program("pcscd")
        self.join_three_times("", 'pcsc=""', "--reader", "127.0.0.1")
