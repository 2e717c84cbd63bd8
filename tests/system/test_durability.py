"""Crashes, a failing disk, backups, and what a copy of the database gives away."""
import random
import resource
import shutil
import sqlite3
import subprocess
import threading
from contextlib import closing
from pathlib import Path

from harness import IMSI, K, OPC, Site, SiteTest, wait_for
from mme import AIR, Mme
from namespace import isolated
from usim import Usim


class Durability(SiteTest):
    def test_no_sqn_is_issued_twice_and_no_alias_is_lost_across_kills(self):
        self.site.add()
        card = self.site.card("001010000000002", "alias")
        chance, seqs, aliases = random.Random(1), [], []
        for _ in range(8):
            server = self.site.serve()
            mme = Mme(self, server.port)
            aliases += [attempt["identity"] for attempt in self.site.attach(card, server)]
            for _ in range(40):
                mme.send(AIR, mme.air_avps(IMSI))
            for _ in range(chance.randrange(1, 300)):
                mme.send(AIR, mme.air_avps(IMSI))
                seqs.append(Usim().check(mme.answer().vectors[0]) >> 5)
            server.kill()
            while answer := mme.answer():
                seqs.append(Usim().check(answer.vectors[0]) >> 5)
        self.assertEqual(seqs, sorted(set(seqs)))
        self.assertEqual(self.site.run("resolve", "-", input="\n".join(aliases)).split(),
                         ["001010000000002"] * 8)

    def test_commands_and_two_servers_share_one_counter(self):
        self.site.add()
        seqs, stop = [], threading.Event()

        def ask(mme):
            while not stop.is_set():
                seqs.append(Usim().check(mme.vector(IMSI)) >> 5)

        threads = [threading.Thread(target=ask, args=[Mme(self, self.site.serve().port)]) for _ in "ab"]
        for thread in threads:
            thread.start()
        try:
            for number in range(10):
                self.site.run("subscriber", "set", IMSI, "--msisdn", number)
                self.site.run("backup", "backup")
        finally:
            stop.set()
            for thread in threads:
                thread.join()
        self.assertEqual(sorted(seqs), list(range(1, (self.site.export()[IMSI]["sqn"] >> 5) + 1)))
        self.assertEqual(self.site.json("restore", "backup")["subscribers"], 1)

    def assert_outage_then_recovery(self, mme, mend):
        self.assertEqual([mme.air(IMSI).result, mme.ulr(IMSI).result, mme.air("001019000000000").result],
                         [-4181, 5012, -4181])
        self.assertEqual(mme.watchdog().result, 2001)
        mend()
        return wait_for(lambda: (answer := mme.air(IMSI)).result == 2001 and Usim().check(answer.vectors[0]))

    def test_a_full_disk_is_a_passing_fault(self):
        self.site.add()
        server = self.site.serve()
        mme = Mme(self, server.port)
        before = Usim().check(mme.vector(IMSI))
        usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (4096, -1))
        after = self.assert_outage_then_recovery(
            mme, lambda: resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual))
        self.assertGreater(after, before)
        self.assertRegex(server.log(), "(?s)transient error.*info: the store works again")

    @isolated
    def test_a_file_system_that_is_really_full(self):
        small = self.site.scratch / "small"
        small.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "none", small], check=True)
        self.addCleanup(subprocess.run, ["umount", small], check=True)
        self.site.directory = Path(shutil.move(self.site.directory, small))
        self.site.add()
        card, server = self.site.card("001010000000002", "alias"), self.site.serve()
        mme, aliases = Mme(self, server.port), [self.site.attach(card, server)[0]["identity"]]
        seqs = [Usim().check(mme.vector(IMSI))]
        with self.assertRaisesRegex(OSError, "No space"):
            (small / "filler").write_bytes(bytes(1 << 20))
        while (answer := mme.air(IMSI)).result == 2001 and len(seqs) < 1000:
            seqs.append(Usim().check(answer.vectors[0]))
        self.assertEqual(answer.result, -4181)
        (small / "filler").unlink()
        seqs.append(wait_for(lambda: (answer := mme.air(IMSI)).result == 2001 and Usim().check(answer.vectors[0])))
        aliases.append(self.site.attach(card, server)[0]["identity"])
        self.assertEqual(seqs, sorted(set(seqs)))
        self.assertEqual(self.site.run("resolve", "-", input="\n".join(aliases)).split(), ["001010000000002"] * 2)
        self.assertRegex(server.log(), "(?s)disk is full.*info: the store works again")

    def test_a_lost_database_is_a_passing_fault_until_it_is_restored(self):
        self.site.add()
        self.site.run("backup", "backup")
        mme = Mme(self, self.site.serve().port)
        mme.vector(IMSI)
        for path in self.site.directory.glob("akalias.db*"):
            path.unlink()
        after = self.assert_outage_then_recovery(mme, lambda: self.site.run("restore", "backup"))
        self.assertGreater(after >> 5, 65536)

    def test_a_locked_database_is_a_passing_fault(self):
        self.site.add()
        mme = Mme(self, self.site.serve().port)
        with closing(sqlite3.connect(self.site.directory / "akalias.db", timeout=20)) as database:
            database.execute("BEGIN IMMEDIATE")
            self.assert_outage_then_recovery(mme, database.rollback)

    def test_a_copy_gives_away_no_key_and_no_identity(self):
        self.site.add(IMSI, "--scheme", "alias")
        alias = self.site.run("card", "identity", self.site.card())
        self.site.run("backup", "backup")
        stored = b"".join(path.read_bytes() for path in
                          [self.site.scratch / "backup", *self.site.directory.glob("akalias.db*")])
        for secret in (K, OPC, "1" + IMSI, "1" + alias):
            for form in (bytes.fromhex(secret), secret[1:].encode(), secret[1:].upper().encode()):
                self.assertNotIn(form, stored)
        self.assertEqual({path.stat().st_mode & 0o77 for path in
                          [self.site.directory, *self.site.directory.iterdir()]}, {0})

    def test_a_backup_moves_to_a_new_machine_with_its_master_key(self):
        card = self.site.card(scheme="alias")
        self.site.run("backup", "backup")
        alias = self.site.attach(card, self.site.serve(), "--count", 3)[0]["identity"]
        other, backup = Site(self), self.site.scratch / "backup"
        other.refuses("another master.key", "restore", backup)
        other.run("restore", backup, "--master-key", self.site.directory / "master.key")
        self.assertTrue(other.attach(card, other.serve())[-1]["attached"])
        self.assertEqual(other.run("resolve", alias), IMSI)
        self.assertEqual(other.json("suci-key", "list"), self.site.json("suci-key", "list"))

    def test_a_restore_steps_ahead_and_never_below_the_live_counter(self):
        self.site.add(IMSI, "--sqn", 3200)
        self.site.run("backup", "backup")
        self.site.run("restore", "backup")
        self.assertIn((self.site.export()[IMSI]["sqn"] >> 5) - 100 - 65536, range(120))
        self.site.run("subscriber", "set", IMSI, "--sqn", 1 << 40)
        self.site.run("restore", "backup")
        self.assertEqual(self.site.export()[IMSI]["sqn"], 1 << 40)

    def test_a_bad_backup_changes_nothing(self):
        self.site.add(IMSI, "--random-keys", "--count", 500)
        self.site.run("backup", "backup")
        before, whole = self.site.export(), (self.site.scratch / "backup").read_bytes()
        flipped = bytearray(whole)
        flipped[-5000] ^= 1
        newer = whole[:60] + b"\0\0\0\3" + whole[64:]
        for pattern, content in [("malformed|damaged", whole[:len(whole) // 2]), ("damaged", bytes(flipped)),
                                 ("not an akalias", b"imsi,k\n" * 100), ("not an akalias", b""),
                                 ("newer akalias", newer)]:
            self.site.refuses(pattern, "restore", self.site.write("bad", content))
        self.assertEqual(self.site.export(), before)

    def test_a_backup_replaces_only_a_backup(self):
        for name in ("akalias.db", "master.key", "akalias.yaml"):
            self.site.refuses("live database|not an earlier backup", "backup", self.site.directory / name)
        self.assertEqual(self.site.export(), {})

    def test_a_damaged_database_is_refused_and_then_kept_aside(self):
        self.site.add()
        self.site.run("backup", "backup")
        (self.site.directory / "akalias.db").write_bytes(b"junk" * 2000)
        self.site.refuses("damaged", "serve", "--listen", "s6a=127.0.0.1:0")
        self.site.run("restore", "backup")
        self.assertEqual(list(self.site.export()), [IMSI])
        self.assertEqual((self.site.directory / "akalias.db.damaged-1").read_bytes(), b"junk" * 2000)

    def test_the_wrong_master_key_is_named(self):
        shutil.copy(Site(self).directory / "master.key", self.site.directory)
        self.site.refuses("another master.key", "subscriber", "list")
