"""MMEs that send one request over and over, without waiting for its answers."""
import collections
import selectors
import time

from mme import AIR, Message, avp, message
from usim import Usim

RESULTS = {code: avp(268, code) for code in (3004, 2001)}
RAND, AUTN = (avp(code, bytes(16))[:12] for code in (1447, 1449))
CHUNK = 256


class Flood:
    def __init__(self, mmes, imsi, vectors):
        self.request = message(AIR, mmes[0].air_avps(imsi, vectors))
        self.unsent, self.unread = ({mme.socket: bytearray() for mme in mmes} for _ in "ab")
        self.offered, self.results, self.challenges = 0, collections.Counter(), []
        self.selector = selectors.PollSelector()
        for mme in mmes:
            mme.socket.setblocking(False)
            self.selector.register(mme.socket, selectors.EVENT_READ)

    def offer(self, each):
        for unsent in self.unsent.values():
            unsent += self.request * each
            self.offered += each

    def owed(self):
        return self.offered - sum(self.results.values())

    def _take(self, unread):
        at = 0
        while len(unread) >= at + 4 and len(unread) >= (end := at + int.from_bytes(unread[at + 1:at + 4], "big")):
            raw, at = bytes(unread[at:end]), end
            result = next((code for code, form in RESULTS.items() if form in raw), None) or Message(raw).result
            self.results[result] += 1
            if result == 2001:
                self.challenges.append([raw.partition(head)[2][:16] for head in (RAND, AUTN)])
        del unread[:at]

    def step(self):
        for peer, unsent in self.unsent.items():
            self.selector.modify(peer, selectors.EVENT_READ | (selectors.EVENT_WRITE if unsent else 0))
        for key, events in self.selector.select(0.01):
            peer = key.fileobj
            if events & selectors.EVENT_WRITE:
                del self.unsent[peer][:peer.send(self.unsent[peer][:CHUNK * len(self.request)])]
            if events & selectors.EVENT_READ:
                received = peer.recv(1 << 20)
                assert received, "the server closed a connection"
                self.unread[peer] += received
                self._take(self.unread[peer])

    def run_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, self.results
            self.step()

    def seqs(self):
        """Of the first vector of each answer."""
        usim = Usim()
        return [usim.sqn(*challenge) >> 5 for challenge in self.challenges]
