"""SIGHUP, SIGTERM, and what the process tells the system."""
import json
import os
import re
import resource
import signal
import socket
import subprocess
from pathlib import Path

from core import DECOY, CoreTest
from harness import AKALIAS, IMSI, wait_for
from mme import AIR, DPR, Mme
from supplicant import CHALLENGE, REALM, AccessPoint, Answer, Peer, eap
from usim import Usim
from vlr import AUTH, AUTS, CS, INSERT, LOCATION, RAND, RESULT, Vlr

ZERO_TOKEN = b',"resynchronizationInfo":{"rand":"%s","auts":"%s"}' % (b"0" * 32, b"0" * 28)


class SignalTest(CoreTest):
    def send_tokens(self):
        """One on each interface. They are accepted, and held for the token delay."""
        self.radius_request = self.radius_token(DECOY)
        self.phone.point.socket.send(self.radius_request)
        self.mme.send(AIR, self.mme.air_avps(DECOY, resync=bytes(30)))
        self.amf.socket.sendall(self.amf.request(DECOY, ZERO_TOKEN))
        self.vlr.send(AUTH, DECOY, (RAND, bytes(16)), (AUTS, bytes(14)))
        self.hostapd.send(f"AKA-AUTS {DECOY} {'0' * 28} {'0' * 32}".encode())
        self.hostapd.send(f"AKA-REQ-AUTH {DECOY}".encode())
        wait_for(lambda: self.status()["aliases"]["requests"] == 6)

    def assert_tokens_are_answered(self):
        point = self.phone.point
        self.assertEqual(Answer(point.socket.recv(4096), self.radius_request, point.secret).code, CHALLENGE)
        self.assertEqual((len(self.mme.answer().vectors), self.amf.answer()[0]), (1, 201))
        self.assertEqual((self.vlr.receive().type, len(self.hostapd.recv(999).split())), (AUTH + RESULT, 7))


class Reloading(SignalTest):
    def test_peers_that_are_still_allowed_stay_under_their_new_rules_and_the_rest_go(self):
        self.site.add()
        self.start()
        ports = self.server.ports
        mme, vlr = Mme(self, ports["s6a"], "gone.test"), Vlr(self, ports["gsup"], "gone")
        ungreeted = Mme(self, ports["s6a"], greet=False, source="127.0.0.2")
        self.assertTrue(vlr.is_quiet() and self.vlr.is_quiet())
        self.phone.begin(f"6{IMSI}{REALM}")
        self.site.configure("""
s6a: {peers: [{address: 127.0.0.1, host: mme.test, ind: 7}, {address: 127.0.0.3}]}
sbi: {peers: [{address: 127.0.0.1, plmns: "999123"}]}
gsup: {peers: [{address: 127.0.0.1, host: node}]}
radius: {clients: [{address: 127.0.0.3, secret: third}, {address: 127.0.0.0/8}]}
profiles: {default: {apns: [changed]}}""")
        self.assertNotIn("restart", self.server.reload())
        self.assertEqual((mme.receive().command, mme.receive(), ungreeted.receive(), vlr.read()), (DPR, None, None, None))
        self.assertEqual(Usim().check(self.mme.vector(IMSI)) % 32, 7)
        self.assertIn(b"changed", self.mme.ulr(IMSI).raw)
        self.assertEqual((self.amf.ask(IMSI)[0], self.vlr.ask(AUTH, IMSI).type), (403, AUTH + RESULT))
        self.phone.finish()
        self.assertTrue(self.phone.accepted())
        self.assertEqual(Mme(self, ports["s6a"], "new.test", source="127.0.0.3").air(IMSI).result, 2001)
        third = Peer(AccessPoint(self, ports["radius"], "third", source="127.0.0.3"))
        self.assertEqual(third.begin(f"6{IMSI}{REALM}").code, CHALLENGE)

        self.site.write("data/radius.secret", "renewed\n")
        self.site.configure("sbi: {peers: [{address: 127.0.0.3}]}")
        self.server.reload()
        self.assertEqual((self.amf.answer(), self.amf.told_to_go), (None, True))
        stale = self.phone.point.packet([(79, eap(1, 1, b"anonymous"))])
        self.assertTrue(AccessPoint(self, ports["radius"], "renewed").is_ignored(stale))

    def test_a_bad_file_changes_nothing_and_what_needs_a_restart_is_named(self):
        self.site.add()
        self.start()
        nobody = "s6a: {peers: [{address: 127.0.0.9}]}\n"
        for reason, text in [("line 2: .*no setting 'sib'", nobody + "sib: {}"),
                             ("radius: .*none.secret", nobody + "radius: {clients: [{address: '::1', secret_file: none.secret}]}")]:
            self.site.configure(text)
            self.assertRegex(self.server.reload(), "error: not reloaded, so the old settings stay: .*" + reason)
            self.assertEqual(self.mme.air(IMSI).result, 2001)
        self.site.configure("plmn: '00102'\ns6a: {origin_host: other, listen: '127.0.0.1:1'}\ngsup: {listen: 127.0.0.1}\n"
                            "aliases: {quarantine: 1d}")
        self.assertIn("need a restart: plmn, aliases.quarantine, s6a.origin_host, s6a.listen\n", self.server.reload())
        answer = self.mme.air(IMSI)
        self.assertEqual((answer.result, answer.get(264)), (2001, b"hss.localdomain"))
        self.assertEqual([self.status()[name] for name in ("reloads", "reload_failures")], [1, 2])

    def test_requests_under_way_are_answered_although_their_peers_have_gone(self):
        delay = "aliases: {token_delay: 1s}\n"
        self.site.configure(delay)
        self.start()
        self.send_tokens()
        self.site.configure(delay + "".join(f"{name}: {{peers: [{{address: 127.0.0.9}}]}}\n" for name in ("s6a", "sbi", "gsup"))
                            + "radius: {clients: [{address: 127.0.0.9}]}")
        self.server.reload()
        self.server.reload()
        self.assert_tokens_are_answered()

    def test_reloads_under_load_lose_no_request(self):
        self.site.add("001010000001000", "--random-keys", "--count", 200)
        self.start()
        loads = [subprocess.Popen([AKALIAS, "-C", self.site.directory, "bench", "--json", "--seconds", "1", "--via",
                                   f"{name}://127.0.0.1:{self.server.ports[name]}", *more], stdout=subprocess.PIPE)
                 for name, *more in [("s6a",), ("sbi", "--suci-key", "1"), ("gsup",), ("radius", "--window", "16")]]
        while any(load.poll() is None for load in loads):
            self.server.process.send_signal(signal.SIGHUP)
            self.status()
        for load in loads:
            result = json.loads(load.communicate()[0])
            self.assertEqual([load.returncode] + [result[name] for name in ("refused", "wrong", "unanswered")], [0] * 4)
        self.assertGreater(self.status()["reloads"], 0)


class Stopping(SignalTest):
    def test_sigterm_finishes_what_every_interface_has_accepted(self):
        self.site.configure("aliases: {token_delay: 1500ms}")
        self.start()
        self.send_tokens()
        self.server.process.terminate()
        self.server.wait_for_log("stopping on SIGTERM")
        done = self.site.call("status")
        self.assertRegex(done.stdout, "not ready: the server is stopping|not running")
        self.assert_tokens_are_answered()
        self.assertEqual((self.mme.receive().command, self.amf.answer(), self.vlr.read()), (DPR, None, None))
        self.assertTrue(self.amf.told_to_go)

    def test_a_location_update_over_gsup_gets_its_verdict(self):
        self.site.add()
        self.start()
        self.assertEqual(self.vlr.ask(LOCATION, IMSI, CS).type, INSERT)
        self.server.process.terminate()
        self.server.wait_for_log("stopping on SIGTERM")
        self.vlr.send(INSERT + RESULT, IMSI)
        self.assertEqual(self.vlr.receive().type, LOCATION + RESULT)


class Process(CoreTest):
    def test_the_service_manager_hears_of_each_change(self):
        for name in (str(self.site.scratch / "notify"), "@" + self.site.scratch.name):
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
                manager.bind(re.sub("^@", "\0", name))
                manager.settimeout(20)
                server = self.site.serve(env={**os.environ, "NOTIFY_SOCKET": name})
                server.reload()
                server.stop()
                self.assertRegex(b"|".join(manager.recv(99) for _ in range(4)),
                                 rb"^READY=1\|RELOADING=1\nMONOTONIC_USEC=\d+\|READY=1\|STOPPING=1$")

    def test_no_core_is_dumped(self):
        allowed = (resource.getrlimit(resource.RLIMIT_CORE)[1],) * 2
        server = self.site.serve(cwd=self.site.scratch, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CORE, allowed))
        pid = server.process.pid
        self.assertRegex(Path(f"/proc/{pid}/limits").read_text(), r"Max core file size +0 +0 ")
        server.process.send_signal(signal.SIGQUIT)
        self.assertEqual(os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT).si_code, os.CLD_KILLED)
        server.kill()
