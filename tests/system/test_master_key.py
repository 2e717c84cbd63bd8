"""The master key: as a credential, and changed while serving."""
import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from cluster import PostgresTest, join, next_sqn
from harness import IMSI, Site
from mme import Mme
from supplicant import PERMANENT_ID, REALM, AccessPoint, Peer
from usim import Usim


class MasterKey(PostgresTest):
    def change_under_load(self, site, servers, *options):
        sqns, mmes = [], [Mme(self, server.port) for server in servers]
        with ThreadPoolExecutor() as pool:
            change = pool.submit(site.run, "master-key", "change", *options)
            while not change.done():
                sqns += [Usim().check(mme.vector(IMSI)) for mme in mmes]
        change.result()
        sqns += [Usim().check(mme.vector(IMSI)) for mme in mmes]
        self.assertEqual(sqns, sorted(set(sqns)))

    def test_a_change_fails_no_request_and_retires_the_old_key(self):
        for init_arguments in (), ("--database", self.url):
            site = Site(self, *init_arguments)
            site.add()
            site.run("backup", "before")
            key, old = site.directory / "master.key", site.directory / "master.key.old-1"
            first = key.read_text()
            self.change_under_load(site, [site.serve()])
            self.assertEqual(sorted(site.directory.glob("master*")), [key, old])
            self.assertEqual(old.read_text(), first)
            site.run("backup", "after")
            site.refuses("another master.key", "restore", "before")
            site.refuses("another master.key", "restore", "after", "--master-key", old)
            site.run("restore", "before", "--master-key", old)
            self.assertEqual(list(site.export()), [IMSI])
            key.write_text(first)
            site.refuses("another master.key", "subscriber", "list")

    def test_a_new_data_key_leaves_no_row_as_it_was(self):
        tables = " UNION ALL ".join(f"SELECT sealed FROM {{0}}{table}"
                                    for table in ("meta", "journal", "page", "recent", "audit"))

        def on_sqlite():
            with closing(sqlite3.connect(site.directory / "akalias.db")) as database:
                return set(database.execute(tables.format("")))

        def on_postgres():
            return set(self.sql(tables.format("akalias_")).split())

        for rows, init_arguments in (on_sqlite, ()), (on_postgres, ("--database", self.url)):
            site = Site(self, *init_arguments)
            site.add()
            site.add("001010000100000", "--random-keys", "--count", 50000)  # more than one part
            alias = site.run("card", "identity", site.card("001010000000002", "alias"))
            server, before, audit = site.serve(), rows(), site.run("audit")
            self.change_under_load(site, [server], "--new-data-key")
            self.assertFalse(before & rows())
            self.assertEqual((site.run("audit"), site.run("resolve", alias)), (audit, "001010000000002"))
            self.assertNotRegex(server.log(), "warning|error")

    def test_another_node_serves_on_and_then_takes_the_key(self):
        site = Site(self, "--database", self.url)
        other = join(self, site, self.url)
        site.add()
        servers = [site.serve(), other.serve()]
        self.change_under_load(site, servers)
        self.sql("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity "
                 "WHERE application_name = 'akalias server'")
        self.assertTrue(next_sqn(Mme(self, servers[1].port)))
        other.refuses("another master.key", "master-key", "change")
        self.assertFalse(other.json("master-key", "change", "--to", site.directory / "master.key")["changed"])
        self.assertEqual(other.export(), site.export())

        mme = Mme(self, servers[1].port)
        site.run("master-key", "change", "--new-data-key")
        self.assertEqual(mme.air(IMSI).result, -4181)
        other.run("master-key", "change", "--to", site.directory / "master.key")
        next_sqn(mme)

    def test_wifi_pseudonyms_outlive_one_change_on_old_and_new_servers(self):
        site = Site(self)
        site.add()

        def new_peer():
            return Peer(AccessPoint(self, site.serve(listen=["radius"]).ports["radius"], site.secret()))

        def joins(peer, identity):
            peer.begin(identity)
            peer.finish()
            self.assertTrue(peer.accepted())
            return peer.pseudonym

        running = new_peer()
        first = joins(running, f"6{IMSI}{REALM}")
        site.run("master-key", "change")
        restarted = new_peer()
        latest = joins(restarted, joins(running, joins(restarted, first)))
        site.run("master-key", "change")
        joins(running, latest)
        self.assertIn(PERMANENT_ID, running.begin(first).aka)

    def test_a_change_that_is_cut_off_at_any_step_can_be_finished(self):
        site = Site(self)
        site.add()
        before = shutil.copytree(site.directory, site.scratch / "before")
        site.run("master-key", "change")
        after = shutil.copytree(site.directory, site.scratch / "after")
        old, new = ((directory / "master.key").read_text() for directory in (before, after))
        for database, files in [(before, {"": old, ".new": new}), (after, {"": old, ".new": new}),
                                (after, {"": old, ".new": new, ".old-1": old}),
                                (after, {"": new, ".new": new, ".old-1": old})]:
            shutil.rmtree(site.directory)
            shutil.copytree(database, site.directory, ignore=shutil.ignore_patterns("master*"))
            for suffix, text in files.items():
                (site.directory / f"master.key{suffix}").write_text(text)
            self.assertEqual(list(site.export()), [IMSI])
            site.refuses("unfinished", "master-key", "change", "--to", "third")
            site.run("master-key", "change")
            self.assertEqual({path.name: path.read_text() for path in site.directory.glob("master*")},
                             {"master.key": new, "master.key.old-1": old})
            self.assertEqual(list(site.export()), [IMSI])

    def test_a_credential_is_read_and_never_written(self):
        site = Site(self)
        credentials = site.scratch / "credentials"
        credentials.mkdir()
        given = {"env": {**os.environ, "CREDENTIALS_DIRECTORY": str(credentials)}}
        site.run("subscriber", "list", **given)
        key = (site.directory / "master.key").rename(credentials / "master.key")
        first = key.read_text()
        site.refuses("cannot open.*master.key", "subscriber", "list")
        site.directory = site.scratch / "made with the credential"
        site.run("init", **given)
        site.run("subscriber", "add", IMSI, "--random-keys", **given)
        mme = Mme(self, site.serve(**given).port)
        site.refuses("credential.*--to", "master-key", "change", **given)
        site.refuses("not a master key", "master-key", "change", "--to", site.write("junk", "junk"), **given)
        site.run("master-key", "change", "--to", "next.key", **given)
        self.assertEqual((key.read_text(), os.listdir(credentials), list(site.directory.glob("master*"))),
                         (first, ["master.key"], []))
        self.assertEqual(mme.air(IMSI).result, 2001)
        site.refuses("another master.key", "subscriber", "list", **given)
        for name in "master.key.new", "master.key":
            shutil.copy(site.scratch / "next.key", credentials / name)
            self.assertIn(IMSI, site.run("subscriber", "list", **given))
            (credentials / "master.key.new").unlink(missing_ok=True)
