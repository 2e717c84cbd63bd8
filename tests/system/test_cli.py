"""The command line's conventions, the configuration, and the demo."""
import os
import re
import subprocess

from harness import AKALIAS, IMSI, K, OPC, ROOT, Site, SiteTest


class Conventions(SiteTest):
    def test_every_command_has_help_that_fits_a_terminal(self):
        commands = re.findall(r"^  ([a-z][a-z -]+?)  +[A-Z]", self.site.run("--help"), re.M)
        self.assertGreaterEqual(len(commands), 20)
        for command in commands:
            text = self.site.run(*command.split(), "--help")
            self.assertTrue(text.startswith(f"Usage: akalias {command} "))
            self.assertLessEqual(max(map(len, text.splitlines())), 100, command)

    def test_wrong_usage_is_status_2(self):
        for pattern, words in [
                ("Usage", []), ("Usage", ["card"]), ("no command 'fly'", ["fly"]), ("needs FILE", ["import"]),
                ("no option --fast", ["export", "--fast"]), ("too many", ["backup", "a", "b"]),
                ("5 or 6 digits", ["init", "--plmn", "1"]), ("5 to 8", ["init", "--pool", "001019999"]),
                ("start with the PLMN", ["init", "--pool", "999999"]), ("-o FILE", ["card", "issue", IMSI]),
                ("NAME=HOST:PORT", ["serve", "--listen", "ftp=127.0.0.1:1"]),
                ("HOST:PORT", ["serve", "--listen", "s6a=127.0.0.1:99999"]),
                ("s6a://", ["attach", "card", "--via", "ftp://127.0.0.1:1"]),
                ("RAND must be", ["card", "auth", "card", "00", "00"]),
                ("--random-keys", ["subscriber", "add", IMSI]),
                ("--op", ["subscriber", "add", IMSI, "--k", K]),
                ("MSISDN", ["subscriber", "add", IMSI, "--random-keys", "--msisdn", "1" * 16]),
                ("no profile", ["subscriber", "set", IMSI, "--profile", "gold"])]:
            with self.subTest(words):
                self.assertEqual(self.site.refuses(pattern, *words, status=2).stdout, "")

    def test_failures_are_status_1(self):
        self.site.add()
        server = self.site.serve()
        self.site.refuses("overwrites nothing", "init")
        self.site.refuses("already here", "subscriber", "add", IMSI, "--k", K, "--opc", OPC)
        self.site.refuses("no subscriber", "subscriber", "remove", IMSI, "001010000000002")
        self.site.refuses("akalias init", "-C", "elsewhere", "export")
        self.site.refuses("in use", "serve", "--listen", f"s6a=127.0.0.1:{server.port}")
        server.stop()
        self.site.refuses("refused", "attach", self.site.card(), "--via", server.url)
        with open("/dev/full", "w") as full:
            done = subprocess.run([AKALIAS, "-C", self.site.directory, "export"], stdout=full,
                                  stderr=subprocess.DEVNULL)
        self.assertEqual((done.returncode, list(self.site.export())), (1, [IMSI]))

    def test_the_directory_comes_from_the_environment_or_is_the_default(self):
        environment = {name: value for name, value in os.environ.items() if name != "AKALIAS_DIR"}
        for extra, made in [({}, "akalias-data"), ({"AKALIAS_DIR": "a b/c"}, "a b/c")]:
            subprocess.run([AKALIAS, "init"], env={**environment, **extra}, cwd=self.site.scratch,
                           check=True, capture_output=True)
            self.assertEqual(sorted(os.listdir(self.site.scratch / made)),
                             ["akalias.db", "akalias.yaml", "master.key", "radius.secret"])

    def test_another_network_with_a_small_pool(self):
        site = Site(self, "--plmn", "999123", "--pool", "99912377")
        [attempt] = site.attach(site.card("999123000000001", "alias"), site.serve())
        self.assertRegex(attempt["identity"], r"^99912377\d{7}$")
        site.refuses("too small for more than 100000", "subscriber", "add", "999123000000002",
                     "--scheme", "alias", "--random-keys", "--count", 100_000)
        self.assertEqual([(key["id"], key["profile"], len(key["public"])) for key in
                          site.json("suci-key", "list")], [(1, "A", 64), (2, "B", 66)])


class Configuration(SiteTest):
    def test_a_mistake_names_its_line(self):
        for pattern, text in [
                ("line 3: s6a has no setting 'listn'", "\ns6a:\n  listn: x"),
                ("line 2: plmn is set twice", "plmn: '00101'\nplmn: '00102'"),
                ("line 1: plmn must be", "plmn: 101"), ("line 2: .*tab", "s6a:\n\tsctp: true"),
                ("line 2: .*HOST:PORT", "s6a:\n  listen: 1.2.3.4:x"), (".*starts on line 1", "plmn: 'open\n"),
                ("line 3: address must be", "s6a:\n  peers:\n    - address: 10.0.0.0/33"),
                ("line 3: this peer has no address", "s6a:\n  peers:\n    - host: a"),
                ("line 2: quarantine must be a time", "aliases:\n  quarantine: 7"),
                ("line 3: qci must be", "profiles:\n  a:\n    apns: [{name: x, qci: 0}]"),
                ("line 2: uplink must be a rate", "profiles:\n  a: {ambr: {uplink: 100}}"),
                ("line 2: .*an APN", "profiles:\n  a: {apns: ['a..b']}"),
                ("line 1: nested more than", "a: " + "[" * 200_000), ("line 1: format", "format: 2"),
                ("line 3: .*not both", "radius:\n  clients:\n    - {address: '::1', secret: a, secret_file: b}"),
                ("line 1: .*both be off", "eap: {aka: no, aka_prime: no}"),
                ("line 1: ", "profiles: &a {x: *a}")]:
            with self.subTest(text[:40]):
                self.site.configure(text)
                self.site.refuses("akalias.yaml: " + pattern, "serve")

    def test_the_examples_in_the_docs_are_valid(self):
        examples = [block for page in (ROOT / "docs").glob("*.md") for block in
                    re.findall(r"```yaml\n(# akalias.yaml\n.*?)```", page.read_text(), re.S)]
        self.assertGreaterEqual(len(examples), 2)
        for example in examples:
            self.site.configure(example)
            self.site.run("export")


class Demo(SiteTest):
    def test_it_tells_its_story_on_one_screen(self):
        lines = subprocess.run([ROOT / "examples/demo", AKALIAS], check=True, capture_output=True,
                               text=True).stdout.splitlines()
        self.assertLessEqual(len(lines), 24)
        self.assertLessEqual(max(map(len, lines)), 100)
        attached = [line.split()[1] for line in lines if " attached " in line]
        aliases = [identity for identity in attached if identity.startswith("001019")]
        self.assertEqual(set(attached) - set(aliases), {"001010000000001", "(concealed)"})
        self.assertEqual([line.split()[0] for line in lines if " attached " in line][-2:], ["5G", "Wi-Fi"])
        self.assertEqual(len(set(aliases)), len(aliases))
        self.assertEqual(sum(" rejected " in line for line in lines), 1)
        self.assertRegex(lines[-1], f"{aliases[-1]} .*001010000000002$")
