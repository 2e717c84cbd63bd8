"""`akalias attach --via sbi://`: a phone and an AMF, against the server and against a mock AUSF."""

from h2c import RESET, Mock
from harness import IMSI, SiteTest
from mme import Mme


class Attach(SiteTest):
    def setUp(self):
        super().setUp()
        self.server = self.site.serve(listen=("s6a", "sbi"))
        self.url = f"sbi://127.0.0.1:{self.server.ports['sbi']}"

    def attach(self, card, *options):
        return self.site.json("attach", card, "--via", self.url, *options)

    def test_a_plain_card_learns_what_it_does_over_s6a(self):
        card = self.site.card(scheme="plain")
        [over_s6a] = self.site.attach(card, self.server)
        self.assertEqual([(a["identity"], a["attached"], a["msisdn"], a["apn"], len(a["rounds"]))
                          for a in self.attach(card, "--count", 2)],
                         [(IMSI, True, over_s6a["msisdn"], over_s6a["apn"], 1)] * 2)
        self.assertNotIn("warning: sbi", self.server.log())
        self.assertIn("the AMF learns", self.site.run("attach", card, "--via", self.url))

    def test_an_alias_card_never_repeats_itself(self):
        attempts = self.attach(self.site.card(scheme="alias"), "--count", 5)
        self.assertEqual([a["attached"] for a in attempts], [True] * 5)
        self.assertEqual(len({a["identity"] for a in attempts} - {IMSI}), 5)
        self.assertIn(IMSI, self.site.run("resolve", attempts[-1]["identity"]))

    def test_an_alias_card_recovers_from_a_restore(self):
        card = self.site.card(scheme="alias")
        self.site.run("backup", "backup")
        used = {a["identity"] for a in self.attach(card, "--count", 3)}
        self.site.run("restore", "backup")
        moved, attached = self.attach(card)
        self.assertEqual([r["card"] for r in moved["rounds"]], ["sync", "ok"])
        self.assertEqual((moved["attached"], attached["attached"]), (False, True))
        self.assertNotIn(attached["identity"], used)

    def test_one_card_moves_between_4g_and_5g(self):
        card = self.site.card(scheme="alias")
        attempts = [attempt for url in (self.server.url, self.url) * 3
                    for attempt in self.site.json("attach", card, "--via", url)]
        self.assertEqual([(a["attached"], len(a["rounds"])) for a in attempts], [(True, 1)] * 6)
        self.assertEqual(len({a["identity"] for a in attempts}), 6)

    def test_a_card_with_a_key_conceals_its_identity(self):
        self.site.add()
        for key_id, profile in ((7, "A"), (8, "B"), (0, None)):
            if profile:
                self.site.run("suci-key", "add", "--profile", profile, "--id", key_id)
            self.site.run("card", "issue", IMSI, "--suci-key", key_id, "-o", f"{key_id}.card")
            line = self.site.run("attach", f"{key_id}.card", "--via", self.url).splitlines()[-1]
            self.assertEqual(line.split()[1:5], ["(concealed)" if profile else IMSI, "ok", "attached", IMSI + ","])

    def test_a_stranger_is_told_the_servers_cause(self):
        card = self.site.card(scheme="plain")
        self.site.run("subscriber", "remove", IMSI)
        self.site.refuses("did not attach: the server answered 404 USER_NOT_FOUND",
                          "attach", card, "--via", self.url)


class FaultyServer(SiteTest):
    def refuses(self, pattern, card, answer):
        mock = Mock(self, lambda request: answer)
        self.site.refuses(pattern, "attach", card, "--via", f"sbi://{mock.address}")
        return mock

    def test_nothing_is_confirmed_if_the_hash_is_wrong(self):
        card = self.site.card(scheme="plain")
        vector = Mme(self, self.site.serve().port).vector(IMSI)
        mock = self.refuses(r"RES\* is not the expected", card, (201, {
            "5gAuthData": {"rand": vector.rand.hex(), "autn": vector.autn.hex(), "hxresStar": "00" * 16},
            "_links": {"5g-aka": {"href": "/confirmation"}}}))
        self.assertEqual([request.method for request in mock.requests], ["POST"])
        self.assertEqual(mock.requests[0].body["servingNetworkName"], "5G:mnc001.mcc001.3gppnetwork.org")

    def test_broken_answers_are_named(self):
        card = self.site.card(scheme="plain")
        self.refuses("no whole 5G-AKA challenge", card, (201, {"5gAuthData": {"rand": 5}}))
        self.refuses("too long", card, (201, "x" * (2 << 20)))
        self.refuses("reset the request", card, RESET)
