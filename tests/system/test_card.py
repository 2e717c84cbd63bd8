"""The card file."""
import json
import resource
from concurrent.futures import ThreadPoolExecutor

from harness import IMSI, ROOT, SiteTest
from mme import Mme
from usim import Usim

KNOWN = json.loads((ROOT / "tests/data/vectors/alias.json").read_text())
BARE = {"format": 1, "scheme": "alias", "identity": KNOWN["first_alias"],
        **{name: KNOWN[name] for name in ("k", "opc", "k_group", "bucket")}}
JUNK = ["00" * 16] * 2


class CardFile(SiteTest):
    def test_the_known_answers_hold_across_processes(self):
        card = self.site.write("card", json.dumps({**BARE, "owner": "Zoë"}))
        for step in KNOWN["steps"]:
            expected = step["card"]
            if "identity" in expected:
                self.assertEqual(self.site.run("card", "identity", card), expected["identity"])
                continue
            words = ["sync", expected["token"]] if "token" in expected else \
                ["ok", expected["res"], expected["ck"], expected["ik"]]
            self.assertEqual(self.site.run("card", "auth", card, step["rand"], step["autn"]).split(), words)
        self.assertEqual(json.loads(card.read_text())["owner"], "Zoë")
        self.assertEqual(card.stat().st_mode & 0o777, 0o600)

    def test_a_plain_card_checks_the_mac_before_the_sqn(self):
        self.site.add()
        card = self.site.card()
        vector = Mme(self, self.site.serve().port).vector(IMSI)
        sqn, res, ck, ik = Usim().open(vector.rand, vector.autn)
        damaged = vector.autn[:-1] + bytes([vector.autn[-1] ^ 1])
        answers = [self.site.run("card", "auth", card, vector.rand.hex(), autn.hex())
                   for autn in (vector.autn, vector.autn, damaged)]
        self.assertEqual(answers, [f"ok {res.hex()} {ck.hex()} {ik.hex()}",
                                   f"sync {Usim().auts(vector.rand, sqn).hex()}", "mac"])

    def test_users_at_the_same_time_never_get_the_same_token(self):
        card = self.site.write("card", json.dumps(BARE))
        with ThreadPoolExecutor(8) as pool:
            tokens = set(pool.map(lambda _: self.site.run("card", "auth", card, *JUNK), range(40)))
        self.assertEqual((len(tokens), json.loads(card.read_text())["count"]), (40, 40))

    def test_a_card_that_cannot_be_saved_says_nothing_and_stays_whole(self):
        card = self.site.write("card", json.dumps(BARE))
        done = self.site.refuses("cannot write", "card", "auth", card, *JUNK,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)))
        self.assertEqual((done.stdout, json.loads(card.read_text())), ("", BARE))
        self.assertEqual(list(self.site.scratch.glob("card*")), [card])

    def test_a_bad_file_is_named_and_left_alone(self):
        for pattern, text in [
                ("newer akalias", json.dumps({**BARE, "format": 2})), ("not a card file", "[]"),
                ("line 1: not valid JSON", json.dumps(BARE)[:100]), ("not valid JSON", "[" * 5000),
                ("K must be 32", json.dumps({**BARE, "k": KNOWN["k"][2:]})),
                ("no opc", json.dumps({**BARE, "opc": None})), ("seq", json.dumps({**BARE, "seq": [1]})),
                ("count", json.dumps({**BARE, "count": -1})), ("limit", " " * 100000),
                ("15 digits", json.dumps({**BARE, "identity": "0010191"})),
                ("not a scheme", json.dumps({**BARE, "scheme": "other"}))]:
            card = self.site.write("card", text)
            self.site.refuses(pattern, "card", "auth", card, *JUNK)
            self.assertEqual(card.read_text(), text)

    def test_a_file_saved_on_windows_works(self):
        card = self.site.write("card", json.dumps(BARE, indent=2).replace("\n", "\r\n").encode("utf-16"))
        self.assertEqual(self.site.run("card", "identity", card), KNOWN["first_alias"])
