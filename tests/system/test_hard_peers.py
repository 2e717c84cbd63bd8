"""Peers that never read, send a byte at a time, or ask for far more than can be served."""
import contextlib
import fcntl
import os
import re
import select
import socket
import time
import unittest
from pathlib import Path

from flood import Flood
from h2_client import PING, POST, PREFACE, RawAmf, frame
from h2c import DATA, END_HEADERS, HEADERS, SETTINGS
from harness import IMSI, SiteTest, wait_for
from mme import AIR, DWR, Mme, message
from usim import Usim

SCALE = int(os.environ.get("AKALIAS_FAULT_SCALE", 1))
BACKLOG, TCP_ESTABLISHED, MIB = 32768, 1, 1 << 20


def is_connected(peer):
    """Without reading."""
    return peer.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1)[0] == TCP_ESTABLISHED


class HardPeerTest(SiteTest):
    def serve(self, settings):
        self.site.configure(settings)
        self.site.add()
        self.card, self.aliases, self.seqs = self.site.card("001010000000002", "alias"), [], []
        # ASan would keep freed memory, which here would look like growth.
        options = os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=1"
        self.server = self.site.serve(listen=("s6a", "sbi"), env={**os.environ, "ASAN_OPTIONS": options})
        self.assert_others_are_served()
        self.memory_at_rest = self.peak_memory()

    def peak_memory(self):
        status = Path(f"/proc/{self.server.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) * 1024

    def mme(self, **options):
        return Mme(self, self.server.port, **options)

    def amf(self, **options):
        return RawAmf(self, self.server.ports["sbi"], **options)

    def note_s6a(self, answer):
        if answer.result == 2001:
            self.seqs += [Usim().check(vector) >> 5 for vector in answer.vectors]
        return answer.result

    def note_sbi(self, answer):
        status, body = answer
        if status == 201:
            self.seqs.append(Usim().open(*(bytes.fromhex(body["5gAuthData"][name]) for name in ("rand", "autn")))[0] >> 5)
        return status, body.get("cause")

    def assert_others_are_served(self):
        for via in self.server.url, f"sbi://127.0.0.1:{self.server.ports['sbi']}":
            [attempt] = self.site.json("attach", self.card, "--via", via)
            self.assertTrue(attempt["attached"])
            self.aliases.append(attempt["identity"])

    def assert_unharmed(self, more_memory):
        self.assert_others_are_served()
        self.assertLess(self.peak_memory() - self.memory_at_rest, more_memory)
        self.assertEqual(len(set(self.seqs)), len(self.seqs))
        self.assertGreaterEqual(self.site.export()[IMSI]["sqn"] >> 5, max(self.seqs, default=0))
        self.assertEqual(self.site.run("resolve", "-", input="\n".join(self.aliases)).split(),
                         ["001010000000002"] * len(self.aliases))


class SlowPeers(HardPeerTest):
    def setUp(self):
        super().setUp()
        self.serve("s6a: {watchdog: 1s}\nsbi: {idle_timeout: 3s}")

    def send_until_dropped(self, sources, uncounted):
        """`sources` gives each peer a function for its next bytes. None of the peers reads."""
        unsent, sent, deadline = {peer.socket: b"" for peer in sources}, 0, time.monotonic() + 120
        more = {peer.socket: source for peer, source in sources.items()}
        while unsent:
            self.assertLess(time.monotonic(), deadline)
            self.assertLess(sent, 256 * MIB, "the server reads on and on")
            writable = select.select([], list(unsent), [], 0.7)[1]
            if not writable:
                self.assert_others_are_served()
            for peer in writable:
                unsent[peer] = unsent[peer] or more[peer]()
                try:
                    size = peer.send(unsent[peer])
                    unsent[peer], sent = unsent[peer][size:], sent + size * (peer is not uncounted.socket)
                except ConnectionError:
                    del unsent[peer]

    def test_peers_that_never_read_are_dropped(self):
        asker, pinger, amf, pinging_amf = self.mme(), self.mme(), self.amf(), self.amf()
        # A flood of pings ends the session at once. What follows is thrown away, as fast as it comes.
        self.send_until_dropped({
            asker: lambda: message(AIR, asker.air_avps(IMSI, 8)) * 200,
            pinger: lambda: message(DWR, pinger.origin(), 0x80, 0) * 500,
            amf: lambda: b"".join(amf.request(IMSI) for _ in range(200)),
            pinging_amf: lambda: frame(PING, 0, 0, bytes(8)) * 500}, uncounted=pinging_amf)
        self.assertGreaterEqual(self.server.log().count("is dropped: it is silent, or does not read"), 2)
        self.assert_unharmed(more_memory=64 * MIB)

    def test_peers_that_send_a_byte_a_second_are_dropped(self):
        mme, amf, in_body, idle = self.mme(), self.amf(), self.amf(), self.amf()
        request = message(AIR, mme.air_avps(IMSI))
        in_body.socket.sendall(frame(HEADERS, END_HEADERS, 1, POST))
        trickles = {mme: request, amf: amf.request(IMSI), in_body: frame(DATA, 0, 1, b" " * 200),
                    self.amf(greet=False): PREFACE + frame(SETTINGS, 0, 0, b"\0\3\0\0\0\1" * 20)}
        if SCALE > 1:  # its patience of ten seconds has no setting
            trickles[self.mme(greet=False)] = request
        self.assertEqual(self.note_sbi(idle.ask(IMSI)), (201, None))
        for second in range(60):
            if not (trickles := {peer: text for peer, text in trickles.items() if is_connected(peer)}):
                break
            for peer, text in trickles.items():
                with contextlib.suppress(ConnectionError):
                    peer.socket.send(text[second:second + 1])
            self.assertEqual(self.note_s6a(self.mme().air(IMSI)), 2001)
            self.assertEqual(self.note_sbi(self.amf().ask(IMSI)), (201, None))
            time.sleep(1)
        self.assertEqual(trickles, {})
        self.assertEqual((idle.answer(), idle.told_to_go), (None, True))
        self.assertIn("is dropped: it does not finish its requests", self.server.log())
        self.assert_unharmed(more_memory=16 * MIB)


class Overload(HardPeerTest):
    def test_a_peer_at_ten_times_its_rate_is_refused_alone(self):
        peers = "{peers: [{address: 127.0.0.2, rate: 20}, {address: 127.0.0.1}]}"
        self.serve(f"s6a: {peers}\nsbi: {peers}")
        mme, amf = self.mme(source="127.0.0.2"), self.amf(source="127.0.0.2")
        mme.socket.sendall(message(AIR, mme.air_avps(IMSI)) * 200)
        amf.socket.sendall(b"".join(amf.request(IMSI) for _ in range(200)))
        self.assert_others_are_served()
        self.assertEqual({self.note_s6a(mme.answer()) for _ in range(200)}, {2001, 3004})
        self.assertEqual({self.note_sbi(amf.answer()) for _ in range(200)},
                         {(201, None), (429, "NF_CONGESTION_RISK")})
        wait_for(lambda: self.note_s6a(mme.air(IMSI)) == 2001)
        wait_for(lambda: self.note_sbi(amf.ask(IMSI)) == (201, None))
        self.assert_unharmed(more_memory=16 * MIB)

    def test_a_full_queue_gets_too_busy_and_then_drains(self):
        """The store stands still, so any load is too much. Should it time out, the queue is filled again."""
        self.serve("s6a: {watchdog: 10m}")
        flood, amf = Flood([self.mme() for _ in range(12)], IMSI, 1), self.amf()
        with open(self.site.directory / "akalias.lock", "wb") as lock:
            fcntl.lockf(lock, fcntl.LOCK_EX)
            for _ in range(10):
                flood.offer(3000)
                flood.run_until(lambda: flood.owed() <= BACKLOG)
                if flood.results[3004] and self.note_sbi(amf.ask(IMSI)) == (503, "NF_CONGESTION"):
                    break
            else:
                self.fail(f"it was never too busy: {flood.results}")
        flood.run_until(lambda: flood.owed() == 0)
        self.assertLessEqual(set(flood.results), {2001, 3004, -4181})
        wait_for(lambda: self.note_sbi(amf.ask(IMSI)) == (201, None))
        self.seqs += flood.seqs()
        self.assert_unharmed(more_memory=128 * MIB)

    @unittest.skipUnless(SCALE > 1, "set AKALIAS_FAULT_SCALE")
    def test_ten_times_the_measured_peak(self):
        """With 32 vectors a request, the peak is low enough for Python to offer ten times as much."""
        self.serve("s6a: {watchdog: 10m}")
        flood, began = Flood([self.mme() for _ in range(32)], IMSI, 32), time.monotonic()
        flood.offer(512)
        flood.run_until(lambda: flood.owed() == 0)
        peak, began, before = flood.offered / (time.monotonic() - began), time.monotonic(), flood.offered
        while (elapsed := time.monotonic() - began) < 5:
            flood.offer(int(10 * peak * elapsed + before - flood.offered) // 32)
            flood.step()
        flood.run_until(lambda: flood.owed() == 0)
        print(f"peak {peak:.0f}/s; {flood.offered - before} offered in 5 s and answered in "
              f"{time.monotonic() - began:.1f} s; in all {dict(flood.results)}; {self.peak_memory() // MIB} MiB")
        self.assertEqual(set(flood.results), {2001, 3004})
        self.seqs += flood.seqs()
        self.assert_unharmed(more_memory=768 * MIB)
