"""Losing a node, the primary or the standby."""
import signal
import threading
import time
import unittest
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from cluster import configure, join, next_sqn, start_postgres
from harness import IMSI, Site, wait_for
from mme import AIR, Mme
from usim import Usim

TRANSIENT = (-4181, 5012)


class Link:
    """An MME's connection to one node, wherever that listens now. With the node down, it has no answers."""

    def __init__(self, test, node, host):
        self.test, self.node, self.host, self.mme = test, node, host, None

    def use(self, action):
        try:
            if not self.mme:
                self.mme = Mme(self.test, self.test.servers[self.node].port, self.host, greet=False)
                if not self.mme.greet():
                    raise ConnectionError
            return action(self.mme)
        except OSError:
            self.mme = None
            time.sleep(0.01)

    def send(self, identities):
        self.use(lambda mme: [mme.send(AIR, mme.air_avps(identity)) for identity in identities])

    def vector(self):
        """The next answer's. None for a transient error or none at all; anything else fails the test."""
        answer = self.mme and self.use(Mme.answer)
        if not answer:
            self.mme = None
        elif answer.result not in TRANSIENT:
            return answer.vectors[0]


class Card:
    """It takes a SEQ only above the last with the same IND (TS 33.102 C.2.2), and no SEQ twice."""

    def __init__(self, k, opc):
        self.usim, self.highest, self.seen, self.lock = Usim(k, opc), defaultdict(int), set(), threading.Lock()

    def accept(self, vector):
        seq, ind = divmod(self.usim.check(vector), 32)
        with self.lock:
            assert seq > self.highest[ind] and seq not in self.seen, f"SEQ {seq} is not fresh"
            self.highest[ind] = seq
            self.seen.add(seq)


class Failover(unittest.TestCase):
    def setUp(self):
        self.primary = start_postgres(self.addCleanup)
        self.standby = start_postgres(self.addCleanup, self.primary)
        self.url = self.primary.url("postgres", self.standby)
        self.site = Site(self, "--database", self.url)
        self.site.add()

    def drive_plain_cards(self, node):
        link = Link(self, node, f"plain{node}.test")
        while not self.ended.is_set():
            link.send(self.plain)
            for imsi in self.plain:
                if vector := link.vector():
                    self.cards[imsi].accept(vector)
                    self.served["plain", node] += 1

    def drive_alias_card(self, imsi, path):
        """Each identity goes to both nodes at once, and the real card judges both challenges."""
        links = [Link(self, node, f"alias{node}.{imsi}.test") for node in range(2)]
        while not self.ended.is_set():
            alias = self.site.run("card", "identity", path)
            self.holders[alias].add(imsi)
            for link in links:
                link.send([alias])
            for node, vector in enumerate([link.vector() for link in links]):
                if vector:
                    self.cards[imsi].accept(vector)
                    verdict = self.site.run("card", "auth", path, vector.rand.hex(), vector.autn.hex()).split()
                    self.assertEqual(verdict[:2], ["ok", vector.xres.hex()])
                    self.served[imsi, node] += 1
        self.holders[self.site.run("card", "identity", path)].add(imsi)

    def wait_for_service(self, nodes):
        wanted = {(kind, node): self.served[kind, node] + (200 if kind == "plain" else 3)
                  for kind in ("plain", *self.aliased) for node in nodes}
        wait_for(lambda: [driver.result() for driver in self.drivers if driver.done()] or
                 all(self.served[key] >= count for key, count in wanted.items()), 90)

    def test_a_node_and_then_the_primary_are_killed_under_load(self):
        self.primary.make_standby_synchronous()
        sites = [self.site, join(self, self.site, self.url)]
        configure("aliases: {draws_per_day: 1000000}", *sites)
        self.site.add("001010000000002", "--random-keys", "--count", 7)
        self.plain = list(self.site.export())
        self.aliased = {imsi: self.site.card(imsi, "alias") for imsi in ("001010000000101", "001010000000102")}
        self.cards = {imsi: Card(row["k"], row["opc"]) for imsi, row in self.site.export().items()}
        self.served, self.holders, self.ended = defaultdict(int), defaultdict(set), threading.Event()
        self.servers = [site.serve() for site in sites]
        with ThreadPoolExecutor(4) as pool:
            self.drivers = [*(pool.submit(self.drive_plain_cards, node) for node in range(2)),
                            *(pool.submit(self.drive_alias_card, *card) for card in self.aliased.items())]
            try:
                self.wait_for_service([0, 1])
                self.servers[0].kill()
                self.wait_for_service([1])
                self.servers[0] = sites[0].serve()  # as its service manager would
                self.wait_for_service([0, 1])
                self.primary.kill()
                wait_for(lambda: all("transient error" in server.log() for server in self.servers))
                self.standby.promote()
                self.wait_for_service([0, 1])
            finally:
                self.ended.set()
        for driver in self.drivers:
            driver.result()

        self.assertGreater(len(self.holders), 16)
        self.assertEqual([alias for alias, holders in self.holders.items() if len(holders) > 1], [])
        self.assertEqual(sites[1].run("resolve", "-", input="\n".join(self.holders)).split(),
                         [holder for holder, in self.holders.values()])
        for imsi, row in self.site.export().items():
            self.assertGreaterEqual(row["sqn"] >> 5, max(self.cards[imsi].seen))
        for server in self.servers:
            self.assertIn("info: the store works again", server.log())
            self.assertNotIn(self.primary.password, server.log())

    def test_a_commit_that_the_standby_lacks_is_never_answered(self):
        self.primary.make_standby_synchronous()
        self.primary.sql("ALTER SYSTEM SET synchronous_commit = off")
        self.primary.sql("SELECT pg_reload_conf()")
        server = self.site.serve()
        mme = Mme(self, server.port)
        first = next_sqn(mme)
        self.standby.signal_all(signal.SIGSTOP)
        mme.send(AIR, mme.air_avps(IMSI))
        self.primary.wait_until("SELECT bool_or(pg_cancel_backend(pid)) FROM pg_stat_activity "
                                "WHERE wait_event = 'SyncRep'")
        self.assertEqual(mme.answer().result, -4181)
        self.assertIn("has not confirmed a commit", server.log())
        self.standby.signal_all(signal.SIGCONT)
        self.assertGreater(next_sqn(mme), first)

    def test_a_node_notices_that_an_asynchronous_standby_has_gone_another_way(self):
        other = join(self, self.site, self.url)
        server = self.site.serve()
        mme = Mme(self, server.port)
        next_sqn(mme)
        position = self.primary.sql("SELECT pg_current_wal_lsn()")
        self.standby.wait_until(f"SELECT pg_last_wal_replay_lsn() >= '{position}'")
        self.standby.kill()
        lost = self.site.add("001010000000002")
        self.assertEqual(mme.air(lost).result, 2001)
        self.primary.kill()
        wait_for(lambda: "transient error" in server.log())
        server.process.send_signal(signal.SIGSTOP)
        self.addCleanup(server.process.send_signal, signal.SIGCONT)
        self.standby.start()
        self.standby.promote()
        added = [other.add(f"00101000000001{digit}") for digit in range(5)]
        server.process.send_signal(signal.SIGCONT)
        next_sqn(mme)
        self.assertEqual([mme.air(imsi).result for imsi in (lost, *added)], [-5001] + [2001] * 5)
        self.assertIn("has lost commits", server.log())
