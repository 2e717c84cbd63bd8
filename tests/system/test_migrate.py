"""Migrations, and backups on PostgreSQL."""
import sqlite3
from contextlib import closing

from cluster import PostgresTest, join, next_sqn
from harness import IMSI, Site
from mme import CLR, Mme

ALIASED = "001010000000002"


class Moving(PostgresTest):
    def fill(self, *init_arguments):
        self.site = Site(self, *init_arguments)
        self.site.add()
        self.site.run("token", "add", "reader", "--rights", "read")
        self.card = self.site.card(ALIASED, "alias")
        self.server = self.site.serve()
        self.aliases = [attempt["identity"] for attempt in self.site.attach(self.card, self.server, "--count", 3)]

    def everything(self):
        return [self.site.run("export", "--with-keys"), self.site.run("suci-key", "list"),
                self.site.run("token", "list"), self.site.run("resolve", "-", "--json", input="\n".join(self.aliases))]

    def audit(self):
        return self.site.run("audit", "--json").splitlines()

    def test_there_and_back_with_nothing_lost_and_the_old_server_stopped(self):
        self.fill()
        self.site.add("001010000001000", "--random-keys", "--count", 10000)  # more pages than one read takes
        configuration = (self.site.directory / "akalias.yaml").read_text()
        for target in self.url, "sqlite", self.url:
            mme = Mme(self, self.server.port)
            sqn = next_sqn(mme)
            self.assertEqual(mme.ulr(IMSI).result, 2001)
            before, audit = self.everything(), self.audit()
            done = self.site.call("migrate", target)
            self.assertRegex(done.stdout, "Moved 10002 subscribers", done.stderr)
            self.assertNotIn(self.postgres.password, done.stdout + done.stderr)
            self.assertEqual((self.audit(), self.everything()), (audit, before))
            self.assertEqual(mme.air(IMSI).result, -4181)
            self.assertIn("the site has left", self.server.log())
            self.server.stop()
            self.server = self.site.serve()
            mme = Mme(self, self.server.port)
            self.assertEqual(next_sqn(mme), sqn + 32)
            self.assertEqual(Mme(self, self.server.port, "other.test").ulr(IMSI).result, 2001)
            self.assertEqual(mme.next_request().command, CLR)
            [attempt] = self.site.attach(self.card, self.server)
            self.aliases.append(attempt["identity"])
        self.assertEqual((self.site.directory / "akalias.yaml").read_text(),
                         configuration + f"database: '{self.url}'\n")

    def test_an_interrupted_migration_leaves_one_site_at_most_and_can_be_finished(self):
        site = Site(self)
        site.add()
        site.run("backup", "backup")

        def sqlite(statement):
            with closing(sqlite3.connect(site.directory / "akalias.db")) as database:
                database.execute(statement)

        sqlite("CREATE TRIGGER stop BEFORE INSERT ON meta BEGIN SELECT RAISE(FAIL, 'stopped'); END")
        site.refuses("stopped", "migrate", self.url)
        sqlite("DROP TRIGGER stop")
        with self.assertRaisesRegex(AssertionError, "unfinished"):
            join(self, site, self.url)
        added = site.add(ALIASED)

        # This time the copy's commit, which brings new pages, is the last that PostgreSQL takes.
        self.sql("CREATE FUNCTION stop() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                 "IF NOT EXISTS (SELECT FROM akalias_page WHERE xmin = pg_current_xact_id()::xid) "
                 "THEN RAISE 'stopped'; END IF; RETURN NEW; END $$;"
                 "CREATE TRIGGER stop BEFORE UPDATE ON akalias_meta FOR EACH ROW EXECUTE FUNCTION stop()")
        site.refuses("stopped", "migrate", self.url)
        self.sql("DROP FUNCTION stop CASCADE")
        for command in ("subscriber", "list"), ("restore", "backup"), ("backup", "other"):
            site.refuses("the site has left", *command)
        site.refuses("holds no akalias site", "migrate", self.postgres.url())
        self.assertFalse(site.json("migrate", self.url)["copied"])
        self.assertEqual(list(join(self, site, self.url).export()), [IMSI, added])

    def test_a_migration_overwrites_no_site_and_mangles_no_configuration(self):
        site = Site(self)
        site.add()
        twin = Site(self, "--database", self.url, "--master-key", site.directory / "master.key")
        site.refuses("in service", "migrate", self.url)
        Site(self).refuses("not empty.*another master.key", "migrate", self.url)
        site.refuses("already", "migrate", "sqlite")
        site.refuses("`sqlite`, or a URL", "migrate", "postgres", status=2)
        self.assertEqual((list(site.export()), twin.export()), ([IMSI], {}))
        url = self.postgres.url(self.postgres.new_database())
        site.configure("{plmn: '00101'}")
        site.refuses("you must set `database`", "migrate", url)
        self.assertEqual((site.directory / "akalias.yaml").read_text(), "{plmn: '00101'}")
        site.configure(f"{{database: '{url}'}}")
        self.assertEqual(list(site.export()), [IMSI])

    def test_a_restore_keeps_the_audit_log_and_revives_no_token(self):
        for init_arguments in (), ("--database", self.url):
            self.fill(*init_arguments)
            mme = Mme(self, self.server.port)
            self.site.run("backup", "backup")
            self.site.run("token", "remove", "reader")
            self.site.run("subscriber", "remove", IMSI)
            self.site.run("resolve", self.aliases[0])
            audit = self.audit()
            self.site.run("restore", "backup")
            self.assertEqual(self.audit(), audit)
            self.assertNotIn("reader", self.site.run("token", "list"))
            self.assertGreater(next_sqn(mme) >> 5, 65536)
            self.assertTrue(self.site.attach(self.card, self.server)[-1]["attached"])

    def test_a_backup_fills_an_empty_database_or_a_site_on_sqlite(self):
        self.fill("--database", self.url)
        self.site.run("resolve", self.aliases[0])
        self.site.run("backup", "backup")
        audit, backup, key = self.audit(), self.site.scratch / "backup", self.site.directory / "master.key"
        mme = Mme(self, self.server.port)
        self.sql("DELETE FROM akalias_journal")
        self.site.refuses("damaged", "restore", backup)
        self.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        self.assertEqual(mme.air(IMSI).result, -4181)
        for self.site in self.site, Site(self):
            self.site.run("restore", backup, "--master-key", key)
            self.assertEqual(self.audit(), audit)
            self.assertIn("reader", self.site.run("token", "list"))
            self.assertEqual(self.site.run("resolve", self.aliases[1]), ALIASED)
        self.assertGreater(next_sqn(mme) >> 5, 65536)

    def test_a_restore_saves_what_it_can_of_a_damaged_audit_log(self):
        self.site = Site(self)
        alias = self.site.run("card", "identity", self.site.card(scheme="alias"))
        self.site.run("backup", "backup")
        for reason in "first", "spoilt", "third":
            self.site.run("resolve", alias, "--reason", reason)
        with closing(sqlite3.connect(self.site.directory / "akalias.db")) as database, database:
            database.execute("UPDATE audit SET sealed = zeroblob(99) WHERE id = (SELECT max(id) - 1 FROM audit)")
        self.site.run("restore", "backup")
        self.assertRegex(self.site.run("audit"), "first.*\n.*third")
