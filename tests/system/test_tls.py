"""TLS on Diameter and the 5G interface, in both directions."""
import contextlib
import json
import socket
import ssl
import subprocess

import certificates
from amf import Amf, respond
from certificates import Issued, authority, client, home, issue, openssl
from h2_client import RawAmf
from h2c import Mock
from harness import IMSI, SiteTest, need_program, wait_for
from mme import AIR, CLR, Mme, avp, message
from namespace import isolated
from nrf import Nrf
from usim import Usim

RELAY = """
Identity = "relay.relays"; Realm = "relays"; Port = 3870; SecPort = 3871; No_SCTP; No_IPv6; TLS_DH_Bits = 1024;
TLS_Cred = "{0.certificate}", "{0.key}"; TLS_CA = "{1.certificate}";
LoadExtension = "/usr/lib/freeDiameter/acl_wl.fdx" : "{2}";
ConnectPeer = "hss.localdomain" {{ ConnectTo = "127.0.0.1"; Port = {3}; }};
"""


class TlsTest(SiteTest):
    def serve(self, name, more="", **authorities):
        self.site.configure(f"{name}: {{tls: {home().setting(client_ca=authority(), **authorities)}, {more}}}")
        self.site.add()
        self.server = self.site.serve(listen=(name,))
        self.port = self.server.ports[name]
        self.url = f"{name}+tls://127.0.0.1:{self.port}"

    def options(self, issued):
        return "--ca", authority().certificate, "--certificate", issued.certificate, "--key", issued.key

    def assert_attach_and_bench_work(self):
        options = "--via", self.url, *self.options(issue("attach.localdomain"))
        attempts = self.site.json("attach", self.site.card("001010000000002", "alias"), "--count", 3, *options)
        self.assertEqual(len({attempt["identity"] for attempt in attempts if attempt["attached"]}), 3)
        self.site.add("001010000001000", "--random-keys", "--count", 1000)
        result = self.site.json("bench", "--seconds", 1, *options)
        self.assertGreater(result["verified"], 0)
        self.assertEqual([result[name] for name in ("refused", "wrong", "unanswered")], [0, 0, 0])


class Diameter(TlsTest):
    def mme(self, issued, host="mme.test", **options):
        return Mme(self, self.port, host, tls=client(issued), **options)

    def test_attach_and_bench(self):
        self.serve("s6a")
        self.assert_attach_and_bench_work()

    def test_a_client_without_a_good_certificate_is_refused_and_the_log_says_why(self):
        self.serve("s6a")
        for reason, tls in [("it has shown no certificate", client()), ("it does not speak TLS", None),
                            ("certificate has expired", client(issue("mme.test", days=-1))),
                            ("unable to get local issuer", client(issue("mme.test", by=authority("other"))))]:
            with self.subTest(reason):
                with contextlib.suppress(ssl.SSLError, ConnectionError):
                    self.assertIsNone(Mme(self, self.port, greet=False, tls=tls).greet())
                self.server.wait_for_log(reason)
        self.assertNotIn("is connected", self.server.log())
        Usim().check(self.mme(issue("mme.test")).vector(IMSI))

    def test_a_certificate_speaks_only_for_its_own_names(self):
        self.serve("s6a", "peers: [{address: 127.0.0.1, host: relay.test, relay_for: far.*}, {address: 127.0.0.1}]")
        several = issue("common.test", "DNS:one.test,DNS:two.test,DNS:*.test")
        for host, result in [("one.test", 2001), ("TWO.test", 2001), ("three.test", 3010), ("common.test", 3010)]:
            self.assertEqual(self.mme(several, host, greet=False).greet().result, result, host)
        self.assertIn("its Origin-Host is not a name in its certificate", self.server.log())
        mme, relay = self.mme(issue("mme.test")), self.mme(issue("relay.test", "IP:127.0.0.1"), "relay.test")
        self.assertEqual([peer.air(IMSI, host=host).result for peer in (mme, relay)
                          for host in (None, "far.test", "one.test")], [2001, 5003, 5003, 2001, 2001, 5003])

    def test_openssl_gets_an_answer_with_tls_1_2_and_1_3_but_not_1_1(self):
        self.serve("s6a")
        issued = issue("mme.test")
        origin = [avp(264, "mme.test"), avp(296, "test")]
        talk = (message(257, [*origin, avp(257, b"\0\1\x7f\0\0\1"), avp(266, 0), avp(269, "test", 0),
                              avp(258, 16777251)], 0x80, 0) + message(282, [*origin, avp(273, 0)], 0x80, 0))
        for version, answers in [("-tls1_1", 0), ("-tls1_2", 2), ("-tls1_3", 2)]:
            done = subprocess.run(
                ["openssl", "s_client", "-quiet", "-connect", f"127.0.0.1:{self.port}", version, "-cipher",
                 "DEFAULT@SECLEVEL=0", "-verify_return_error", "-verify_hostname", "hss.localdomain", "-CAfile",
                 authority().certificate, "-cert", issued.certificate, "-key", issued.key],
                input=talk, capture_output=True, timeout=20)
            self.assertEqual((done.stdout.count(avp(268, 2001)), done.returncode == 0), (answers, answers > 0),
                             done.stderr)
        self.assertIn("TLS 1.2 or later", self.server.log())

    def test_a_peer_that_reads_late_loses_nothing(self):
        self.serve("s6a")
        mme = self.mme(issue("mme.test"))
        for _ in range(300):
            mme.send(AIR, mme.air_avps(IMSI, 32))
        self.assertEqual([mme.answer().hop for _ in range(300)], list(range(2, 302)))

    def test_handshakes_are_bounded_in_number_and_time(self):
        self.serve("s6a")
        settled = self.mme(issue("mme.test"))
        silent = [socket.create_connection(("127.0.0.1", self.port), 20, (f"127.0.0.{2 + n % 2}", 0))
                  for n in range(260)]
        for connection in silent:
            self.addCleanup(connection.close)
        self.server.wait_for_log("too many TLS handshakes")
        self.assertEqual(settled.air(IMSI).result, 2001)
        self.assertEqual({connection.recv(1) for connection in silent}, {b""})
        self.assertIn("handshake takes too long", self.server.log())
        self.assertEqual(self.mme(issue("mme.test")).air(IMSI).result, 2001)

    def test_sighup_brings_a_new_certificate_and_drops_only_those_whose_authority_has_gone(self):
        other = authority("other")
        middle = authority("middle", under=authority())
        chained = issue("chained.test", by=middle)
        chain = self.site.write("chain.pem", chained.certificate.read_text() + middle.certificate.read_text())

        def install(own, *trusted):
            self.site.write("data/own.pem", (own.certificate.read_text() + own.key.read_text()).encode("utf-16"))
            self.site.write("data/ca.pem", "".join(one.certificate.read_text() for one in trusted))

        install(home(), authority(), other)
        self.site.configure("s6a: {tls: {certificate: own.pem, key: own.pem, client_ca: ca.pem}}")
        self.server = self.site.serve()
        self.port = self.server.port
        kept, dropped = self.mme(Issued(chain, chained.key), "chained.test"), self.mme(issue("mme.test", by=other))
        install(home(days=-1), authority())
        self.assertRegex(self.server.reload(), "old settings stay: s6a.tls: .*own.pem expired at")
        self.assertEqual((dropped.watchdog().result, self.mme(issue("mme.test", by=other)).hop), (2001, 1))
        before = self.site.json("status")["servers"][0]["interfaces"]["s6a"]["certificate_expires"]
        install(home(days=60), authority())
        self.assertIn("mme.test at 127.0.0.1 is dropped: its certificate is refused", self.server.reload())
        self.assertEqual((dropped.watchdog(), kept.watchdog().result), (None, 2001))
        self.assertEqual(self.mme(issue("mme.test")).socket.getpeercert(True),
                         ssl.PEM_cert_to_DER_cert(home(days=60).certificate.read_text()))
        self.assertGreater(self.site.json("status")["servers"][0]["interfaces"]["s6a"]["certificate_expires"], before)
        self.site.configure("")
        self.assertIn("need a restart: s6a.tls\n", self.server.reload())
        self.assertEqual(self.mme(issue("mme.test")).watchdog().result, 2001)

    @isolated
    def test_freediameter_relays_over_tls(self):
        need_program("freeDiameterd", "ip")
        self.serve("s6a", "peers: [{address: 127.0.0.1, host: relay.relays, relay_for: '*.test'}]")
        subprocess.run("ip link add v0 type veth peer name v1 && ip address add 192.0.2.1/24 dev v0 &&"
                       "ip link set v0 up", shell=True, check=True)
        log = self.site.start("freeDiameterd", "-c", self.site.write("relay.conf", RELAY.format(
            issue("relay.relays", "DNS:relay.relays,IP:127.0.0.1"),
            authority(), self.site.write("acl.conf", "ALLOW_IPSEC *.test\n"), self.port)))
        wait_for(lambda: "relay.relays at 127.0.0.1 is connected: TLS" in self.server.log(), explain=log)
        old, new = Mme(self, 3870, "old.test"), Mme(self, 3870, "new.test")
        wait_for(lambda: old.air(IMSI).result == 2001, explain=log)
        Usim().check(new.vector(IMSI))
        self.assertEqual((old.ulr(IMSI).result, new.ulr(IMSI).result, old.next_request().command), (2001, 2001, CLR))
        [attempt] = self.site.json("attach", self.site.card(), "--via", "s6a+tls://127.0.0.1:3871", "--realm",
                                   "localdomain", "--origin-host", "phone.test", *self.options(issue("phone.test")))
        self.assertTrue(attempt["attached"])


class FiveG(TlsTest):
    def amf(self, issued):
        need_program("curl")
        return Amf(self.server, "--cacert", authority().certificate, "--cert", issued.certificate, "--key", issued.key)

    def test_attach_and_bench(self):
        self.serve("sbi")
        self.assert_attach_and_bench_work()

    def test_curl_follows_https_links_and_nghttp_negotiates_h2(self):
        need_program("nghttp")
        self.serve("sbi")
        issued = issue("amf.test")
        amf = self.amf(issued)
        challenge = amf.challenge(f"imsi-{IMSI}")
        self.assertRegex(challenge.headers["location"], f"^https://127.0.0.1:{self.port}/")
        res_star, _, k_seaf, _ = respond(Usim(), challenge.body["5gAuthData"])
        self.assertEqual(amf.confirm(challenge, res_star).body["kseaf"], k_seaf)
        self.site.run("subscriber", "set", IMSI, "--method", "EAP_AKA_PRIME")
        self.assertRegex(amf.challenge(f"imsi-{IMSI}").body["_links"]["eap-session"]["href"], "^https://")
        done = subprocess.run(["nghttp", f"--cert={issued.certificate}", f"--key={issued.key}",
                               f"{amf.base}/nudm-sdm/v2/imsi-{IMSI}/am-data"], capture_output=True, timeout=20)
        self.assertIn("subscribedUeAmbr", json.loads(done.stdout))
        old = client(issued)
        old.set_alpn_protocols(["http/1.1"])
        with self.assertRaisesRegex(ssl.SSLError, "(?i)no.application.protocol"):
            RawAmf(self, self.port, tls=old)

    def test_a_name_in_the_certificate_picks_the_rule(self):
        peers = "peers: [{address: 127.0.0.1, host: '*.partner', plmns: '999123'}, {address: 127.0.0.1, host: %s}]"
        self.serve("sbi", peers % "amf.test")
        ours, partner, stranger = (RawAmf(self, self.port, tls=client(issue(name)))
                                   for name in ("amf.test", "amf.partner", "mme.test"))
        self.assertEqual((ours.ask(IMSI)[0], partner.ask(IMSI)[0], stranger.answer()), (201, 403, None))
        self.site.configure(f"sbi: {{tls: {home().setting(client_ca=authority())}, {peers % 'new.test'}}}")
        self.server.reload()
        self.assertEqual((ours.answer(), ours.told_to_go, partner.ask(IMSI)[0]), (None, True, 403))

    def test_the_nrf_and_amfs_are_called_over_tls_and_must_prove_who_they_are(self):
        proper, misnamed = (certificates.server(issue("mock", f"IP:127.0.0.{n}")) for n in (1, 2))
        impostor, nrf = Nrf(self, tls=misnamed), Nrf(self, tls=proper)
        self.serve("sbi", f"nrf: ['https://{impostor.address}', 'https://{nrf.address}/']", server_ca=authority())
        self.assertEqual({service["scheme"] for profile in nrf.wait().values() for service in profile["nfServices"]},
                         {"https"})
        false_amf, true_amf = (Mock(self, lambda _: (204, None), tls=tls) for tls in (misnamed, proper))
        for number, mock in enumerate((false_amf, true_amf, false_amf)):
            answer = self.amf(issue("amf.test")).ask(
                "PUT", f"/nudm-uecm/v1/imsi-{IMSI}/registrations/amf-3gpp-access",
                {"guami": {"plmnId": {"mcc": "001", "mnc": "01"}, "amfId": f"02004{number}"}, "ratType": "NR",
                 "deregCallbackUri": f"https://{mock.address}/gone"})
            self.assertEqual(answer.status, 201)
        [notice] = wait_for(lambda: true_amf.seen("POST"), explain=self.server.log_path)
        self.assertEqual((notice.path, notice.headers[":scheme"]), ("/gone", "https"))
        self.server.wait_for_log("IP address mismatch", 2)
        self.server.stop()
        self.assertEqual((impostor.requests, false_amf.requests, nrf.profiles), ([], [], {}))


class Mistakes(TlsTest):
    def test_a_bad_file_stops_the_start_and_is_named(self):
        good = home()
        text = good.certificate.read_text()
        cut = self.site.write("cut.pem", text + text[:300])
        locked = self.site.write("locked.pem", openssl("pkey", "-in", good.key, "-aes128", "-passout", "pass:word"))
        for name, pattern, setting in [
                ("s6a", "s6a.tls: .*data/none.pem: No such file", Issued("none.pem", good.key).setting()),
                ("sbi", "sbi.tls: .*key.pem holds no certificate", Issued(good.key, good.key).setting()),
                ("s6a", "certificate.pem holds no private key", Issued(good.certificate, good.certificate).setting()),
                ("s6a", "key.pem is not the certificate's", Issued(good.certificate, authority().key).setting()),
                ("s6a", "certificate.pem expired at 20", home(days=-1).setting()),
                ("s6a", "certificate 2 in .*cut.pem is damaged", Issued(cut, good.key).setting()),
                ("s6a", "locked.pem is under a passphrase", Issued(good.certificate, locked).setting()),
                ("s6a", "key.pem holds no certificate", good.setting(client_ca=Issued(good.key, None))),
                ("sbi", "sbi.tls: .*none.pem", "{server_ca: none.pem}"),
                ("s6a", "line 1: tls needs both", "{client_ca: ca.pem}"),
                ("sbi", "needs tls.client_ca", good.setting() + ", peers: [{address: '::1', host: amf}]")]:
            with self.subTest(pattern):
                self.site.configure(f"{name}: {{tls: {setting}}}")
                self.site.refuses(pattern, "serve", "--listen", f"{name}=127.0.0.1:0")

    def test_attach_verifies_the_server_and_says_what_is_wrong(self):
        self.serve("s6a")
        card, ca = self.site.card(), ("--ca", authority().certificate)
        for pattern, url, options, status in [
                ("its certificate is refused: ", self.url, (), 1),
                ("its certificate is refused: ", self.url, ("--ca", authority("other").certificate), 1),
                ("hostname mismatch", f"s6a+tls://localhost:{self.port}", ca, 1),
                ("has refused us .*certificate required", self.url, ca, 1),
                ("not a name in its certificate", self.url, self.options(issue("mme.test")), 1),
                ("need s6a\\+tls", self.server.url, ca, 2), ("s6a\\+tls://", "gsup+tls://127.0.0.1:1", (), 2)]:
            with self.subTest(pattern):
                self.site.refuses(pattern, "attach", card, "--via", url, *options, status=status)

    @isolated
    def test_off_loopback_it_takes_tls_or_an_explicit_setting(self):
        for name in ("s6a", "sbi", "gsup", "admin"):
            listen = "--listen", f"{name}=0.0.0.0:0"
            self.site.configure("")
            self.site.refuses(f"{name}.allow_plaintext: true .* or give --allow-plaintext", "serve", *listen)
            self.site.serve(*listen, "--allow-plaintext", listen=()).stop()
            for setting in ["allow_plaintext: true"] + [f"tls: {home().setting()}"] * (name != "gsup"):
                self.site.configure(f"{name}: {{{setting}}}")
                self.site.serve(*listen, listen=()).stop()
        self.site.configure("s6a: {allow_plaintext: true}\nsbi: {listen: [localhost, '[::]:0']}")
        self.site.refuses("sbi: :: is not a loopback address.* set sbi.tls", "serve")
