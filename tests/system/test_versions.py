"""What each version of the formats stored still opens whole. scripts/record-format made the files."""
import json
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from harness import AKALIAS, ROOT, Site, SiteTest

VERSIONS = sorted((ROOT / "tests/data/versions").iterdir())


def format_of(database):
    with closing(sqlite3.connect(f"file:{database}?immutable=1", uri=True)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


class Versions(SiteTest):
    def each(self):
        for recorded in VERSIONS:
            site = Site(self)
            yield site, Path(shutil.copytree(recorded, site.scratch / recorded.name))

    def assert_whole(self, site, old, restored=False):
        rows = site.export()
        for was in map(json.loads, (old / "export.json").read_text().splitlines()):
            now = rows.pop(was["imsi"])
            self.assertGreaterEqual(now["sqn"], was["sqn"])
            stepped = {"sqn", "next", "rescue"} if restored else set()
            self.assertEqual({name: now[name] for name in was.keys() - stepped},
                             {name: was[name] for name in was.keys() - stepped})
        self.assertEqual(rows, {})
        self.assertEqual(site.json("suci-key", "list"), json.loads((old / "suci-keys.json").read_text()))
        if (old / "audit.json").exists():
            entries = (old / "audit.json").read_text().splitlines()
            self.assertEqual(site.run("audit", "--json").splitlines()[:len(entries)], entries)
            self.assertIn("reader", site.run("token", "list"))
        aliases = [attempt["identity"] for attempt in json.loads((old / "attaches.json").read_text())]
        self.assertEqual(site.run("resolve", "-", input="\n".join(aliases)).split(), ["001010000000102"] * 3)
        server = site.serve("--allow-unsafe-schemes")
        for scheme in "plain", "alias", "vmsi":
            attempts = site.attach(old / f"{scheme}.card", server, "--count", 2)
            self.assertTrue(attempts[-1]["attached"])
            if not restored:
                self.assertEqual([len(attempt["rounds"]) for attempt in attempts], [1, 1])
        server.stop()

    def test_every_format_up_to_todays_is_recorded(self):
        today = list(range(1, format_of(self.site.directory / "akalias.db") + 1))
        for name in "data/akalias.db", "backup":
            self.assertEqual([format_of(recorded / name) for recorded in VERSIONS], today)
        card = json.loads(self.site.card(scheme="alias").read_text())
        self.assertEqual(json.loads((VERSIONS[-1] / "alias.card").read_text())["format"], card["format"])

    def test_a_data_directory(self):
        for site, old in self.each():
            with self.subTest(old.name):
                site.directory = old / "data"
                self.assert_whole(site, old)

    def test_a_backup(self):
        for site, old in self.each():
            with self.subTest(old.name):
                site.run("restore", old / "backup", "--master-key", old / "data/master.key")
                self.assert_whole(site, old, restored=True)

    def test_a_sealed_card_and_a_firmware_image(self):
        for site, old in self.each():
            with self.subTest(old.name):
                identity = site.run("card", "identity", old / "alias.card")
                self.assertEqual(site.run("card", "identity", old / "sealed.card",
                                          "--password-file", old / "password"), identity)
                answers = subprocess.run([Path(AKALIAS).with_name("desktop-card")],
                                         env={"CARD_FLASH": old / "alias.image"},
                                         input="\n00a4040c07a0000000871002\n00b0870009\n",
                                         capture_output=True, text=True, check=True).stdout
                self.assertIn("08" + re.sub("(.)(.)", r"\2\1", "9" + identity) + "9000", answers.lower())
