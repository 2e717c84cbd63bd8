"""`lab run` and `lab games`."""
import json
import re
import subprocess
import unittest

from harness import AKALIAS, ROOT


def lab(*arguments, status=0):
    done = subprocess.run([AKALIAS, "lab", *arguments], capture_output=True, text=True, timeout=250)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def table_of(path):
    """{scheme: {game: cell}}, from the page's table of games."""
    text = (ROOT / path).read_text()
    lines = re.search(r"^\| Game \|.*?\n\n", text, re.S | re.M)[0].replace("`", "").splitlines()
    head, _, *rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line]
    return {scheme: {row[0]: row[n] for row in rows} for n, scheme in enumerate(head) if n}


class Games(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.matrix = json.loads(lab("games", "--json"))

    def test_the_readme_shows_what_the_lab_finds(self):
        found = {scheme: {game: "–" if game not in row else "✗" if row[game]["broken"] else ""
                          for game in self.matrix["alias"]} for scheme, row in self.matrix.items()}
        self.assertEqual(table_of("README.md"), found)

    def test_alias_loses_only_where_its_limits_say(self):
        self.assertEqual([game for game, result in self.matrix["alias"].items() if result["broken"]],
                         ["link-ask-twice", "link-exhaust", "link-insider"])

    def test_every_attacker_both_wins_and_loses_somewhere(self):
        for game in self.matrix["alias"]:
            verdicts = {row[game]["broken"] for row in self.matrix.values() if game in row}
            self.assertEqual(verdicts, {True} if game == "link-exhaust" else {True, False}, game)

    def test_a_result_has_its_interval_and_a_win_its_trace(self):
        for row in self.matrix.values():
            for result in row.values():
                self.assertTrue(result["interval"][0] <= result["rate"] <= result["interval"][1])
                self.assertEqual(bool(result["trace"]), result["broken"])
        self.assertAlmostEqual(self.matrix["alias"]["replay"]["interval"][1], 0.0977, places=4)

    def test_one_game_alone_gives_the_same_result(self):
        choice = ("games", "--scheme", "hmsi", "--game", "link-ask-later")
        alone = json.loads(lab(*choice, "--json"))
        self.assertEqual(alone, {"hmsi": {"link-ask-later": self.matrix["hmsi"]["link-ask-later"]}})
        self.assertNotEqual(json.loads(lab(*choice, "--json", "--trials", "50")), alone)
        self.assertRegex(lab("games", "--scheme", "hmsi", "--game", "imsi-listen"),
                         r"(?s)BROKEN.*HMSI=.*attacker names IMSI=00101\d{10}\n")

    def test_run_tells_each_scheme_to_the_end(self):
        for scheme, row in self.matrix.items():
            story = json.loads(lab("run", scheme, "--json"))
            self.assertEqual(["accepted" in step["outcome"] for step in story["steps"]], [True] * 4)
            learns = story["steps"][-1]["learns"]
            self.assertEqual(story["imsi"] in learns["listener"], row["imsi-listen"]["broken"], scheme)
            self.assertEqual(story["imsi"] in learns["serving"], row["imsi-serving"]["broken"], scheme)
        self.assertIn("refused under the old identity", lab("run", "vmsi"))
        self.assertNotIn("refused", lab("run", "alias"))
        self.assertNotEqual(lab("run", "alias"), lab("run", "alias", "--seed", "2"))

    def test_wrong_names_are_explained(self):
        self.assertIn("plain alias vmsi", lab("run", "nope", status=2))
        self.assertIn("no such game", lab("games", "--game", "nope", status=2))
        self.assertIn("trials", lab("games", "--trials", "0", status=2))
