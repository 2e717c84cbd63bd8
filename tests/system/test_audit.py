"""Tokens, resolving, and the audit log."""
import getpass
import os
import sqlite3
from contextlib import closing
from datetime import datetime, timezone

from admin import AdminTest, Client
from cluster import PostgresTest, join
from harness import IMSI, Site

NOBODY = "001019000000000"


class Tokens(AdminTest):
    def test_a_token_is_shown_once_and_works_until_it_is_removed(self):
        api = self.serve()
        made = self.site.json("token", "add", "monitor", "--rights", "read")
        monitor = api.but(token=made.pop("token"))
        monitor.ok("GET", "/metrics")
        self.assertEqual(self.site.json("token", "list")[1], {**made, "name": "monitor", "rights": ["read"]})
        self.assertRegex(self.site.run("token", "list"), r"\nall +read,provision,resolve +20")
        for wrong in (monitor.token[:-1], monitor.token + "0", monitor.token.upper(), "monitor"):
            api.but(token=wrong).refuses(401, "Authorization", "GET", "/v1")
        self.site.run("token", "remove", "monitor")
        monitor.refuses(401, "Authorization", "GET", "/metrics")
        api.but(token=self.token("monitor", "read")).ok("GET", "/v1")
        monitor.refuses(401, "Authorization", "GET", "/v1")
        self.assertNotIn(monitor.token[8:-1], self.server.log())

    def test_wrong_usage(self):
        self.token("one", "read")
        self.site.refuses("already a token", "token", "add", "one", "--rights", "resolve")
        self.site.refuses("no token named two", "token", "remove", "two")
        for pattern, words in [("needs --rights", ["two"]), ("takes read", ["two", "--rights", "read,admin"]),
                               ("takes read", ["two", "--rights", "read,"]), ("name", ["a b", "--rights", "read"])]:
            self.site.refuses(pattern, "token", "add", *words, status=2)
        self.assertEqual([token["rights"] for token in self.site.json("token", "list")], [["read"]])


class Audit(AdminTest):
    def setUp(self):
        super().setUp()
        self.began = datetime.now(timezone.utc).replace(microsecond=0)
        self.alias = self.site.run("card", "identity", self.site.card(scheme="alias"))

    def test_every_way_to_an_alias_is_recorded_without_its_answer(self):
        api, alias, past = self.serve().but(source="127.0.0.9"), self.alias, "2020-01-31T14:00:00Z"
        self.site.run("resolve", alias, "--reason", 'case 7"\n9 forged', env={**os.environ, "SUDO_USER": "ada"})
        self.site.refuses("nobody held", "resolve", "-", "--at", past, input=f"{alias}\n{NOBODY}\n")
        self.site.run("export")
        self.site.export()
        self.assertEqual(api.ok("GET", f"/v1/aliases/{alias}?reason=case%208")["imsi"], IMSI)
        api.refuses(404, "alias", "GET", f"/v1/aliases/{alias}?at={past}")
        answers = api.ok("POST", "/v1/resolve", {"aliases": [NOBODY, alias, NOBODY]})["holdings"]
        self.assertEqual([(held["alias"], held["imsi"]) for held in answers], [(NOBODY, None), (alias, IMSI), (NOBODY, None)])
        api.ok("POST", f"/v1/subscribers/{IMSI}/card", {"replace": True})
        self.server.kill()

        entries = self.audit()
        self.assertEqual(self.audit("--from", 7), entries[6:])
        for number, entry in enumerate(entries, 1):
            self.assertEqual(entry.pop("number"), number)
            self.assertTrue(self.began <= datetime.fromisoformat(entry.pop("time")) <= datetime.now(timezone.utc))
        user = {"user": getpass.getuser(), **({"sudo_user": os.environ["SUDO_USER"]} if "SUDO_USER" in os.environ else {})}
        token = {"token": "all", "address": "127.0.0.9"}
        self.assertEqual([{key: value for key, value in entry.items() if value} for entry in entries], [
            {**user, "action": "issue", "imsi": IMSI},
            {**user, "action": "resolve", "aliases": [alias], "sudo_user": "ada", "reason": 'case 7"\n9 forged'},
            {**user, "action": "resolve", "aliases": [alias, NOBODY], "at": past},
            {**user, "action": "export"},
            {**token, "action": "resolve", "aliases": [alias], "reason": "case 8"},
            {**token, "action": "resolve", "aliases": [alias], "at": past},
            {**token, "action": "resolve", "aliases": [NOBODY, alias]},
            {**token, "action": "issue", "imsi": IMSI}])
        lines = self.site.run("audit").splitlines()
        self.assertEqual(len(lines), 8)
        self.assertRegex(lines[5], f'^6 20.*Z token "all" from "127.0.0.9": resolve {alias} at {past}$')
        self.assertNotIn(alias, self.server.log())

    def test_nothing_is_given_out_unless_the_entry_is_written(self):
        api = self.serve()
        before = self.site.export()
        with closing(sqlite3.connect(self.site.directory / "akalias.db", timeout=20)) as database:
            database.execute("CREATE TRIGGER full BEFORE INSERT ON audit BEGIN SELECT RAISE(FAIL, 'no room'); END")
            for command in (["resolve", self.alias], ["export", "--with-keys"], ["card", "issue", IMSI, "-o", "-"]):
                self.assertEqual(self.site.refuses("audit log cannot be written", *command).stdout, "")
            api.refuses(503, None, "GET", f"/v1/aliases/{self.alias}")
            api.refuses(503, None, "POST", "/v1/resolve", {"aliases": [self.alias]})
            api.refuses(503, None, "POST", f"/v1/subscribers/{IMSI}/card", {"replace": True})
            api.ok("GET", f"/v1/subscribers/{IMSI}")
            database.execute("DROP TRIGGER full")
        self.assertEqual(api.ok("GET", f"/v1/aliases/{self.alias}")["imsi"], IMSI)
        self.assertEqual(self.site.export(), before)

    def test_a_malformed_question_is_named(self):
        api = self.serve()
        for field, body in [("aliases", {}), ("aliases", {"aliases": []}), ("aliases", {"aliases": NOBODY}),
                            ("aliases[1]", {"aliases": [NOBODY, 7]}), ("aliases[0]", {"aliases": ["x"]}),
                            ("at", {"aliases": [NOBODY], "at": "2030-01-31T14:00:00"}),
                            ("reason", {"aliases": [NOBODY], "reason": "x" * 256})]:
            api.refuses(400, field, "POST", "/v1/resolve", body)
        api.refuses(413, "aliases", "POST", "/v1/resolve", {"aliases": [NOBODY] * 100001})
        api.refuses(400, "alias", "GET", "/v1/aliases/x")
        self.assertEqual(len(self.audit()), 1)

    def test_a_long_log_is_printed_whole(self):
        api = self.serve()
        for number in range(300):
            api.call("GET", f"/v1/aliases/001019{number:09}")
        self.assertEqual([int(entry["aliases"][0][6:]) for entry in self.audit()[1:]], list(range(300)))


class TwoNodes(PostgresTest):
    def test_they_share_tokens_subscribers_and_the_log(self):
        site = Site(self, "--database", self.url)
        sites = [site, join(self, site, self.url)]
        ports = [node.serve(listen=("admin",)).ports["admin"] for node in sites]
        token = site.run("token", "add", "all", "--rights", "provision,resolve")
        first, second = (Client(port, token) for port in ports)
        first.ok("POST", "/v1/subscribers", {"imsi": IMSI, "scheme": "alias", "random_keys": True})
        alias = second.ok("POST", f"/v1/subscribers/{IMSI}/card")["identity"]
        self.assertEqual([api.ok("GET", f"/v1/aliases/{alias}")["imsi"] for api in (first, second)], [IMSI] * 2)
        self.assertRegex(sites[1].run("audit"), f"^1 .*issue {IMSI}\n2 .*resolve {alias}\n3 .*resolve {alias}$")
        site.run("token", "remove", "all")
        second.refuses(401, "Authorization", "GET", f"/v1/aliases/{alias}")
