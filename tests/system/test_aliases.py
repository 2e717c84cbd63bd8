"""Cards that show pseudonyms, through the commands and over S6a."""
import json
import time
from datetime import datetime, timedelta, timezone

from harness import IMSI, Site, SiteTest, wait_for
from mme import Mme


class Aliases(SiteTest):
    def auth(self, card, vector):
        return self.site.run("card", "auth", card, vector.rand.hex(), vector.autn.hex()).split()

    def test_every_attach_has_a_new_identity_that_only_the_operator_resolves(self):
        card = self.site.card(scheme="alias")
        server = self.site.serve()
        attempts = self.site.attach(card, server, "--count", 10)
        aliases = [attempt["identity"] for attempt in attempts]
        self.assertEqual([(a["attached"], a["msisdn"]) for a in attempts], [(True, None)] * 10)
        self.assertEqual(len(set(aliases)), 10)
        self.assertRegex(" ".join(aliases), r"^(001019\d{9} ?)+$")
        self.assertEqual(self.site.run("resolve", "-", input="\r\n".join(aliases)).split(), [IMSI] * 10)
        self.assertNotIn(IMSI, card.read_text() + server.log())

    def test_the_ledger_knows_when(self):
        alias = self.site.run("card", "identity", self.site.card(scheme="alias"))
        self.site.run("subscriber", "remove", IMSI)
        held = self.site.json("resolve", alias)
        start = datetime.fromisoformat(held["from"]).astimezone(timezone(timedelta(hours=5.5)))
        self.assertEqual(self.site.run("resolve", alias, "--at", start.isoformat()), IMSI)
        for moment in (start - timedelta(seconds=1), start + timedelta(hours=1)):
            self.site.refuses("nobody held", "resolve", alias, "--at", moment.isoformat())
        self.site.refuses("zone", "resolve", alias, "--at", "2030-01-01T00:00:00", status=2)
        done = self.site.refuses("1 of the 2", "resolve", "-", input=f"001019000000000\n{alias}\n")
        self.assertEqual(done.stdout.split(), ["-", IMSI])

    def test_inside_the_pool_nobody_is_unknown_and_a_decoy_looks_real(self):
        alias = self.site.run("card", "identity", self.site.card(scheme="alias"))
        mme, unheld = Mme(self, self.site.serve().port), "001019000000000"
        real, decoy = mme.air(alias, 5), mme.air(unheld, 5)
        self.assertEqual((len(real.vectors), len(real.raw)), (1, len(decoy.raw)))
        self.assertEqual(real.vectors[0].autn[6:8], decoy.vectors[0].autn[6:8])
        self.assertEqual([ask(unheld).result for ask in (mme.ulr, mme.pur, mme.nor)], [5012, 2001, 2001])
        self.assertEqual([ask(IMSI).result for ask in (mme.air, mme.ulr)], [-5001] * 2)

    def test_every_token_waits_for_the_delay_without_holding_up_others(self):
        self.site.configure("aliases: {token_delay: 700ms}")
        alias = self.site.run("card", "identity", self.site.card(scheme="alias"))
        mme = Mme(self, self.site.serve().port)
        start = time.monotonic()
        for identity, resync in ((alias, bytes(30)), ("001019000000000", bytes(30)), (alias, None)):
            mme.send(318, mme.air_avps(identity, resync=resync))
        self.assertEqual(mme.answer().hop, mme.hop)
        self.assertEqual(mme.answer().result, 2001)
        self.assertGreaterEqual(time.monotonic() - start, 0.7)

    def test_one_peers_tokens_use_up_its_own_searches_and_nobody_elses(self):
        self.site.configure("aliases: {bucket_size: 1, searches_per_second: 1, token_delay: 0ms}")
        card = self.site.card(scheme="alias")
        self.site.run("backup", "backup")
        server = self.site.serve()
        self.site.attach(card, server, "--count", 2)
        self.site.run("restore", "backup")
        lost = self.site.run("card", "identity", card)
        flooder, honest = (Mme(self, server.port, f"mme{n}.test", source=f"127.0.0.{n}") for n in (2, 3))
        decoy = honest.vector(lost)
        token = decoy.rand + bytes.fromhex(self.auth(card, decoy)[1])
        for _ in range(100):
            flooder.send(318, flooder.air_avps(lost, resync=token))
        results = [flooder.answer().result for _ in range(100)]
        self.assertEqual((results[0], set(results)), (2001, {2001, -4181}))
        self.assertGreater(results.count(-4181), 80)
        self.assertEqual(self.auth(card, honest.vector(lost, resync=token))[0], "ok")
        self.assertIn("127.0.0.2 sends more tokens", server.log())

    def test_the_ledger_forgets_only_what_ended_before_its_retention(self):
        self.site.configure("aliases: {sweep_interval: 1s}")
        card = self.site.card(scheme="alias")
        server = self.site.serve()
        ended, held = (attempt["identity"] for attempt in self.site.attach(card, server, "--count", 2))
        wait_for(lambda: self.site.json("resolve", ended)["until"])
        server.stop()
        self.site.configure("aliases: {sweep_interval: 1s, ledger_retention: 1h}")
        server = self.site.serve()
        time.sleep(2)
        self.assertEqual(self.site.run("resolve", ended), IMSI)
        server.stop()
        self.site.configure("aliases: {sweep_interval: 1s, ledger_retention: 1s}")
        self.site.serve()
        wait_for(lambda: "nobody held" in self.site.call("resolve", ended).stderr)
        self.assertEqual(self.site.run("resolve", held), IMSI)

    def test_a_card_recovers_from_a_restore_under_a_running_server(self):
        cards = [self.site.card(IMSI, "alias"), self.site.card("001010000000002", "plain")]
        server = self.site.serve()
        self.site.run("backup", "backup")
        used = {a["identity"] for card in cards for a in self.site.attach(card, server, "--count", 3)}
        self.site.run("restore", "backup")
        moved, attached = self.site.attach(cards[0], server)
        self.assertEqual([r["card"] for r in moved["rounds"]], ["sync", "ok"])
        self.assertEqual((moved["attached"], attached["attached"]), (False, True))
        self.assertNotIn(attached["identity"], used)
        [plain] = self.site.attach(cards[1], server)
        self.assertEqual(len(plain["rounds"]), 1)

    def test_rotation_cancels_nothing_but_the_end_of_an_alias_does(self):
        self.site.configure("aliases: {sweep_interval: 1s}")
        card = self.site.card(scheme="alias")
        mme = Mme(self, self.site.serve().port)
        aliases = []
        for _ in range(2):
            aliases.append(self.site.run("card", "identity", card))
            vector = mme.vector(aliases[-1])
            self.assertEqual(self.auth(card, vector)[:2], ["ok", vector.xres.hex()])
            self.assertEqual(mme.ulr(aliases[-1]).result, 2001)
        request = mme.next_request()
        self.assertEqual((request.get(1).decode(), request.number(1420)), (aliases[0], 2))
        self.assertIsNotNone(self.site.json("resolve", aliases[0])["until"])
        self.site.run("subscriber", "remove", IMSI)
        self.assertEqual(mme.next_request().get(1).decode(), aliases[1])

    def test_guessing_brings_a_warning(self):
        server = self.site.serve()
        mme = Mme(self, server.port)
        deadline = time.monotonic() + 20
        while "somebody is guessing" not in server.log():
            self.assertLess(time.monotonic(), deadline)
            mme.vector(f"001019{mme.hop:09}")

    def test_a_card_is_issued_once_for_each_k(self):
        old = self.site.card(scheme="alias")
        self.site.refuses("new K", "card", "issue", IMSI, "-o", "second")
        self.assertEqual(list(self.site.scratch.glob("second*")), [])
        self.site.run("subscriber", "set", IMSI, "--random-keys")
        self.site.refuses("No such file", "card", "issue", IMSI, "-o", "nowhere/card")
        self.site.refuses("exists", "card", "issue", IMSI, "-o", old)
        server = self.site.serve()
        self.site.attach(self.site.card(), server)
        self.site.refuses("did not attach", "attach", old, "--via", server.url)

    def test_an_export_moves_issued_cards_to_another_directory(self):
        card = self.site.card(scheme="alias")
        self.site.attach(card, self.site.serve(), "--count", 2)
        for flags in ([], ["--json"]):
            other = Site(self)
            other.run("import", "-", input=self.site.run("export", "--with-keys", *flags))
            self.assertEqual(other.export(), self.site.export())
            other.refuses("new K", "card", "issue", IMSI, "-o", "second")
        server = other.serve()
        other.run("backup", "backup")
        self.assertEqual(len(other.attach(card, server, "--count", 2)), 2)
        other.run("restore", "backup")
        self.assertTrue(other.attach(card, server)[-1]["attached"])
        Site(self, "--pool", "001018").refuses("--pool", "import", "-",
                                               input=other.run("export", "--with-keys"))

    def test_tuak_with_either_length_of_key(self):
        server = self.site.serve()
        for number, (scheme, size) in enumerate([("plain", 16), ("plain", 32), ("alias", 16), ("alias", 32)]):
            imsi = f"00101000000002{number}"
            self.site.run("subscriber", "add", imsi, "--scheme", scheme, "--algorithm", "tuak",
                          "--k", f"a{number}" * size, "--op", "55" * 32)
            card = self.site.card(imsi)
            state = json.loads(card.read_text())
            card.write_text(json.dumps({**state, "seq": [5000] * 32}))
            first, second = self.site.attach(card, server, "--count", 2)
            self.assertEqual([r["card"] for r in first["rounds"]], ["sync", "ok"])
            self.assertEqual(first["identity"] == second["identity"], scheme == "plain")

    def test_vmsi_needs_the_flag(self):
        card = self.site.card(scheme="vmsi")
        server = self.site.serve()
        self.assertRegex(server.log(), "refused without --allow-unsafe-schemes: .*locks that card out")
        self.site.refuses("5012", "attach", card, "--via", server.url)
        attempts = self.site.attach(card, self.site.serve("--allow-unsafe-schemes"), "--count", 5)
        self.assertEqual(len({attempt["identity"] for attempt in attempts} - {IMSI}), 5)
