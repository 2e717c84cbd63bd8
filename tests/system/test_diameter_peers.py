"""Other people's Diameter stacks."""
import subprocess

from capture import Capture
from harness import IMSI, PEERS, SiteTest, need_program, wait_for
from mme import AIR, CLR, Mme, avp
from namespace import isolated
from usim import Usim

RICH_PROFILE = """
profiles:
  default:
    ambr: {uplink: 1 Gbps, downlink: 10 Gbps}
    access_restrictions: 32
    apns: [{name: internet, ipv6: '2001:db8::1'}, ims]
"""

RELAY = """
Identity = "relay.relays"; Realm = "relays"; Port = 3870; SecPort = 0; No_SCTP; No_IPv6;
TLS_Cred = "{0}/cert.pem", "{0}/key.pem"; TLS_CA = "{0}/cert.pem";
LoadExtension = "/usr/lib/freeDiameter/acl_wl.fdx" : "{0}/acl.conf";
ConnectPeer = "hss.localdomain" {{ ConnectTo = "127.0.0.1"; Port = {1}; No_TLS; }};
"""


class Peers(SiteTest):
    def setUp(self):
        super().setUp()
        self.site.configure(RICH_PROFILE)
        self.site.add(IMSI, "--msisdn", "15551234567", "--ipv4", "10.45.0.2")

    def test_erlang_finds_no_fault_in_any_message(self):
        need_program("escript")
        alias = self.site.run("card", "identity", self.site.card("001010000000002", "alias"))
        rand = bytes(range(16))
        done = subprocess.run(
            ["escript", PEERS / "strict_mme.escript", PEERS / "s6a.dia", str(self.site.serve().port),
             IMSI, alias, (rand + Usim().auts(rand, 32000)).hex()], capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertEqual(done.stdout.splitlines(), [
            "vectors 2001 3 []", "resync 2001 1 []", "alias 2001 1 []", "decoy 2001 1 []",
            "unknown 5001 0 []", "bad_auts 4181 0 []", "other_plmn 5003 0 []", "no_vectors 5004 0 []",
            "location 2001 0 []", "alias_location 2001 0 []", "decoy_location 5012 0 []",
            "notify 2001 0 []", "other_mme 2001 0 []", f"cancel {IMSI} 0 []", "purge 2001 0 []"])
        self.assertEqual(self.site.export()[IMSI]["sqn"] >> 5, 1001)

    def test_tshark_finds_nothing_malformed_and_no_imsi_of_an_alias_card(self):
        need_program("tshark")
        hidden = "001010000000002"
        card, server, capture = self.site.card(hidden, "alias"), self.site.serve(), Capture()
        port = capture.relay_tcp(self, server.port, shown_as=3868)
        self.site.run("backup", "backup")
        for _ in range(2):
            self.site.run("attach", card, "--via", f"s6a://127.0.0.1:{port}", "--count", 3)
            self.site.run("restore", "backup")
        old, new = Mme(self, port, "old.test"), Mme(self, port, "new.test")
        old.air(IMSI, 5), old.ulr(IMSI), old.nor(IMSI), new.ulr(IMSI), new.pur(IMSI), new.watchdog()
        old.next_request(), old.air("001010000000099"), old.ask(CLR, old.common(IMSI))
        old.ask(AIR, old.air_avps(IMSI)[:-2] + [avp(1407, b"\0\xf1\x10")]), old.air(IMSI, count=0)
        self.assertEqual(capture.complaints(), "")
        decoded = capture.tshark("-V")
        for expected in ("KASME", "Cancellation-Type: MME_UPDATE", "E.164 number (MSISDN): 15551234567",
                         "Service-Selection: ims", "NR as Secondary RAT: Supported", "Re-Synchronization-Info"):
            self.assertIn(expected, decoded)
        self.assertNotIn(hidden.encode(), capture.pcap())

    @isolated
    def test_through_a_freediameter_relay(self):
        need_program("freeDiameterd", "openssl", "ip")
        scratch, server = self.site.scratch, self.site.serve()
        subprocess.run("ip link add v0 type veth peer name v1 && ip address add 192.0.2.1/24 dev v0 &&"
                       "ip link set v0 up && openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem"
                       " -out cert.pem -subj /CN=relay.relays", shell=True, check=True, cwd=scratch,
                       capture_output=True)
        self.site.write("acl.conf", "ALLOW_IPSEC *.test\n")
        self.site.start("freeDiameterd", "-c", self.site.write("relay.conf", RELAY.format(scratch, server.port)))
        wait_for(lambda: "relay.relays at 127.0.0.1 is connected" in server.log())
        old, new = Mme(self, 3870, "old.test"), Mme(self, 3870, "new.test")
        wait_for(lambda: old.air(IMSI).result == 2001)
        self.assertNotEqual(Usim().check(old.vector(IMSI)) % 32, Usim().check(new.vector(IMSI)) % 32)
        self.assertEqual((old.ulr(IMSI).result, new.ulr(IMSI).result), (2001, 2001))
        request = old.next_request()
        self.assertEqual((request.command, request.get(1).decode()), (CLR, IMSI))
        attempts = self.site.json("attach", self.site.card("001010000000002", "alias"), "--count", 3, "--via",
                                  "s6a://127.0.0.1:3870", "--origin-host", "phone.test", "--realm", "localdomain")
        self.assertEqual(len({attempt["identity"] for attempt in attempts}), 3)
