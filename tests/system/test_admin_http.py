"""The admin listener: its limits, its TLS, and how it stops."""
import http.client
import json
import signal
import socket
import subprocess
from contextlib import suppress

from admin import AdminTest
from certificates import authority, client, home, issue
from harness import IMSI, K, OPC, need_program, wait_for


class Connections(AdminTest):
    def connect(self, source="127.0.0.1"):
        peer = socket.create_connection(("127.0.0.1", self.api.port), 20, (source, 0))
        self.addCleanup(peer.close)
        return peer

    def begin(self, size, token=None, path="/v1/import", source="127.0.0.1"):
        """Sends a head, and returns the connection and the first status."""
        peer = self.connect(source)
        peer.sendall(f"POST {path} HTTP/1.1\r\nHost: a\r\nAuthorization: bearer {token or self.api.token}\r\n"
                     f"Content-Length: {size}\r\nExpect: 100-continue\r\n\r\n".encode())
        return peer, int(peer.recv(4096).split()[1])

    def answer(self, peer):
        response = http.client.HTTPResponse(peer)
        response.begin()
        with response:
            return response.status, response.read()

    def is_closed(self, peer):
        with suppress(ConnectionError):
            return peer.recv(1) == b""
        return True

    def test_wrong_tokens_slow_their_address_alone(self):
        api = self.serve()
        guesser = api.but(source="127.0.0.2", token="wrong")
        self.assertEqual({guesser.call("GET", "/v1").status for _ in range(10)}, {401})
        wait_for(lambda: guesser.call("GET", "/v1").status == 429)
        rightful = guesser.but(token=api.token)
        slowed = wait_for(lambda: guesser.call("GET", "/v1") and rightful.call("GET", "/v1").headers["Retry-After"])
        self.assertIn(int(slowed), range(1, 6))
        guesser.ok("GET", "/healthz")
        api.ok("GET", "/v1")
        self.assertIn("127.0.0.2 sent a wrong token", self.server.log())
        wait_for(lambda: rightful.call("GET", "/v1").status == 200)

    def test_a_large_body_is_judged_before_it_is_sent(self):
        api = self.serve()
        self.assertEqual(self.begin(1 << 20, "wrong")[1], 401)
        self.assertEqual(self.begin((64 << 20) + 1)[1], 413)
        self.assertEqual(self.begin((64 << 10) + 1, path="/v1/subscribers")[1], 413)
        uploads = [self.begin(1 << 20) for _ in range(5)]
        self.assertEqual([status for _, status in uploads], [100] * 4 + [429])
        api.ok("GET", "/v1")
        uploads[0][0].close()
        wait_for(lambda: self.begin(1 << 20)[1] == 100)
        self.site.run("token", "remove", "all")
        uploads[1][0].sendall(f"imsi,k,opc\n{IMSI},{K},{OPC}\n".encode().ljust(1 << 20, b"\n"))
        self.assertEqual((self.answer(uploads[1][0])[0], self.site.export()), (401, {}))
        for peer, _ in uploads:
            peer.close()
        self.server.kill()

    def test_chunks_pipelines_and_rubbish(self):
        api = self.serve()
        self.assertEqual(api.ok("POST", "/v1/import", iter([b"imsi,k,opc\n", f"{IMSI},{K},{OPC}".encode()]))["added"], 1)
        api.refuses(413, "body", "POST", "/v1/subscribers", iter([b" " * 30000] * 3))
        form = self.connect()
        form.sendall(b"POST /v1/import HTTP/1.0\r\nAuthorization: Bearer x\r\nContent-Type: multipart/form-data\r\n\r\n")
        self.assertEqual(json.loads(self.answer(form)[1])["field"], "Content-Type")
        peer, head = self.connect(), f"GET /v1/subscribers/{IMSI} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {api.token}\r\n"
        peer.sendall(f"{head}\r\n{head}\r\n{head}Connection: close\r\n\r\n".encode())
        with peer.makefile("rb") as answers:
            self.assertEqual(answers.read().count(IMSI.encode()), 3)
        for rubbish in (head.encode() + b"X: " + b"x" * 40000 + b"\r\n\r\n", b"\x16\3\1\0\5hello\r\n\r\n",
                        b"POST /v1/import HTTP/1.1\r\nHost: a\r\nContent-Length: -1\r\n\r\n"):
            peer = self.connect()
            with suppress(ConnectionError):
                peer.sendall(rubbish)
                self.assertRegex(peer.recv(4096), rb"^$|^HTTP/1.1 4")
        for _ in range(20):
            with self.connect() as hasty:
                hasty.sendall(head.encode() + b"\r\n")
        api.ok("GET", "/v1")

    def test_one_address_cannot_take_every_connection(self):
        api = self.serve()
        held = [self.connect("127.0.0.2") for _ in range(65)]
        self.assertTrue(self.is_closed(held[-1]))
        held[-2].sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
        self.assertEqual(self.answer(held[-2])[0], 200)
        api.ok("GET", "/v1")

    def test_neither_silence_nor_a_trickle_keeps_a_connection(self):
        self.site.configure("admin: {idle_timeout: 1s}")
        self.serve()
        silent, slow_head, (slow_body, _) = self.connect(), self.connect(), self.begin(1 << 20)
        slow_head.sendall(b"GET /healthz HTTP/1.1\r\nX: ")
        trickling = [slow_head, slow_body]

        def all_are_dropped():
            for peer in trickling:
                try:
                    peer.send(b"x")
                except ConnectionError:
                    trickling.remove(peer)
            return not trickling

        wait_for(all_are_dropped)
        self.assertTrue(self.is_closed(silent))

    def test_a_stopping_server_finishes_what_it_has_accepted(self):
        api, body = self.serve(), json.dumps({"imsi": IMSI, "k": K, "opc": OPC}).encode()
        peer, _ = self.begin(len(body), path="/v1/subscribers")
        self.server.process.terminate()

        def is_unready():
            with suppress(ConnectionError):
                return api.call("GET", "/readyz").status == 503

        wait_for(is_unready)
        api.refuses(503, None, "GET", "/v1", saying="stopping")
        peer.sendall(body)
        self.assertEqual((self.answer(peer)[0], self.server.process.wait(20)), (201, 0))
        self.assertIn(IMSI, self.site.export())


class Tls(AdminTest):
    def configure(self, own, **authorities):
        self.site.configure(f"admin: {{tls: {own.setting(**authorities)}}}")

    def curl(self, shown, *options, trusting=None):
        """The status, or 0."""
        need_program("curl")
        own = ["--cert", shown.certificate, "--key", shown.key] if shown else []
        done = subprocess.run(["curl", "-s", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}", *own, *options,
                               "--cacert", (trusting or authority()).certificate,
                               "-H", f"Authorization: Bearer {self.api.token}",
                               f"https://127.0.0.1:{self.api.port}/v1"], capture_output=True)
        return int(done.stdout)

    def test_a_client_needs_a_certificate_and_a_token(self):
        self.configure(home(), client_ca=authority())
        self.serve()
        unfit = [None, issue("billing", by=authority("other")), issue("billing", days=-1),
                 issue("web", "DNS:web\nextendedKeyUsage=serverAuth")]
        for version in (["--tlsv1.3"], ["--tls-max", "1.2"]):
            self.assertEqual([self.curl(shown, *version) for shown in (issue("billing"), *unfit)], [200, 0, 0, 0, 0])
        with self.assertRaises((ConnectionError, http.client.HTTPException)):
            self.api.call("GET", "/healthz")
        self.api.token = "wrong"
        self.assertEqual(self.curl(issue("billing")), 401)

    def test_without_an_authority_any_client_may_show_a_token(self):
        self.configure(home())
        self.serve()
        self.assertEqual(self.curl(None), 200)

    def test_sighup_brings_new_certificates_unless_they_are_broken(self):
        self.configure(home(), client_ca=authority())
        self.serve()
        kept = http.client.HTTPSConnection("127.0.0.1", self.api.port, context=client(issue("billing")), timeout=20)
        self.addCleanup(kept.close)
        kept.request("GET", "/healthz")
        self.assertEqual(json.load(kept.getresponse()), {"status": "ok"})
        other = authority("other")
        renewed, newcomer = issue("hss", "IP:127.0.0.1", by=other), issue("billing", by=other)
        self.configure(renewed, client_ca=other)
        self.server.process.send_signal(signal.SIGHUP)
        wait_for(lambda: self.curl(newcomer, trusting=other) == 200)
        self.assertEqual(self.curl(issue("billing"), trusting=other), 0)
        with self.assertRaises(OSError):
            kept.request("GET", "/healthz")
            kept.getresponse()
        self.configure(renewed._replace(key=self.site.write("broken.key", "broken")), client_ca=other)
        self.server.process.send_signal(signal.SIGHUP)
        wait_for(lambda: "broken.key" in self.server.log())
        self.assertEqual(self.curl(newcomer, trusting=other), 200)
