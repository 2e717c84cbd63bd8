"""The admin API's routes, and that docs/openapi.yaml and the server agree."""
import json
import signal
import subprocess

from admin import METHODS, AdminTest, operations, right_of
from harness import FORMATS, IMSI, K, OP, OPC, Site, need_program, wait_for
from mme import Mme
from usim import Usim

ONE, OTHER = f"/v1/subscribers/{IMSI}", "001010000000002"
NEW = {"imsi": IMSI, "k": K, "opc": OPC}


def table(numbers, k=K):
    return "imsi,k,opc\n" + "".join(f"0010100{number:08},{k},{OPC}\n" for number in numbers)


class Contract(AdminTest):
    def test_the_server_has_the_routes_of_the_file_and_no_others(self):
        api = self.serve()
        self.assertEqual({(route["method"], route["path"]): route["right"] for route in api.ok("GET", "/v1")["routes"]},
                         {key: right_of(operation) for key, operation in operations().items()})
        for path in {path for _, path in operations()}:
            for method in METHODS:
                api.call(method, path.format(imsi=IMSI, alias=IMSI, name="default"))
        for path in ("/", "/v1/", "/v2/subscribers", "/v1/subscribers/", ONE + "/keys", "/v1/audit", "/v1/tokens"):
            api.refuses(404, "path", "GET", path)

    def succeed_and_conflict(self, api):
        for path in ("/healthz", "/readyz", "/metrics", "/v1", "/v1/subscribers", "/v1/profiles", "/v1/profiles/default"):
            api.ok("GET", path)
        api.ok("POST", "/v1/subscribers", {**NEW, "sqn": 64})
        api.refuses(409, "imsi", "POST", "/v1/subscribers", NEW)
        api.refuses(409, "sqn", "PATCH", ONE, {"sqn": 32})
        api.refuses(409, "body", "POST", "/v1/import", table([1], OPC))
        api.refuses(409, "replace", "POST", ONE + "/card")
        api.ok("POST", "/v1/import", table([2]))
        api.ok("PATCH", ONE, {"scheme": "alias"})
        alias = api.ok("POST", ONE + "/card", {"replace": True})["identity"]
        api.ok("GET", f"/v1/aliases/{alias}")
        api.ok("POST", "/v1/resolve", {"aliases": [alias]})
        for method, path in (("GET", ONE), ("POST", ONE + "/detach"), ("DELETE", ONE)):
            api.ok(method, path)

    def test_every_status_in_the_file_is_answered(self):
        api = self.serve()
        lacking = {right: api.but(token=self.token("no-" + right, ",".join({"read", "provision", "resolve"} - {right})))
                   for right in ("read", "provision", "resolve")}
        guesser = api.but(source="127.0.0.2", token="wrong")
        wait_for(lambda: guesser.call("GET", "/v1").status == 429)
        self.succeed_and_conflict(api)
        routes = [(method, path.format(imsi=IMSI, alias=IMSI, name="gold"), operation)
                  for (method, path), operation in operations().items()]
        for method, path, operation in routes:
            takes_body = "requestBody" in operation
            api.refuses(400, "body", method, path, "{")
            if takes_body:
                api.refuses(413, "body", method, path, table(range(100001)) if "import" in path else bytes(5 << 20))
            if "404" in operation["responses"]:
                self.assertEqual(api.call(method, path, {"barred": True} if method == "PATCH" else None).status, 404)
            if right := right_of(operation):
                api.but(token=None).refuses(401, "Authorization", method, path)
                lacking[right].refuses(403, "Authorization", method, path, saying=right)
                wait_for(lambda: guesser.call(method, path).status == 429)
        for file in self.site.directory.glob("akalias.db*"):
            file.unlink()
        wait_for(lambda: api.call("GET", "/readyz").status == 503)
        for method, path, _ in routes:
            self.assertEqual(api.call(method, path).status, 200 if path in ("/healthz", "/metrics") else 503)
        api.but(token="wrong").refuses(401, "Authorization", "GET", "/metrics")
        self.assertEqual(api.seen, {(*key, int(status)) for key, operation in operations().items()
                                    for status in operation["responses"]})

    def test_an_outage_leaves_the_metrics_to_the_tokens_as_they_were_last_judged(self):
        removed = self.serve()
        removed.ok("GET", "/metrics")
        added = removed.but(token=self.token("new", "read"))
        self.site.run("token", "remove", "all")
        added.ok("GET", "/metrics")
        for file in self.site.directory.glob("akalias.db*"):
            file.unlink()
        added.ok("GET", "/metrics")
        removed.refuses(401, "Authorization", "GET", "/metrics")

    def test_promtool_accepts_the_metrics_which_count_the_api(self):
        need_program("promtool")
        api = self.serve()
        api.refuses(404, "imsi", "GET", ONE)
        metrics = api.ok("GET", "/metrics")
        self.assertRegex(metrics, r'interface="admin",result="unknown"} 1\n')
        subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)


class Subscribers(AdminTest):
    def test_a_subscriber_is_served_from_its_creation_to_its_removal(self):
        api = self.serve("s6a")
        mme = Mme(self, self.server.port)
        answer = api.call("POST", "/v1/subscribers", {"imsi": IMSI, "k": K, "op": OP, "msisdn": "+99912", "sqn": 6400})
        self.assertEqual((answer.status, answer.headers["Location"]), (201, ONE))
        self.assertGreater(Usim().check(mme.vector(IMSI)), 6400 >> 5)
        shown = self.site.json("subscriber", "show", IMSI)
        self.assertEqual((api.ok("GET", ONE), shown["msisdn"]), (shown, "99912"))
        api.ok("PATCH", ONE, {"msisdn": None, "ipv4": "10.0.0.7"})
        del shown["msisdn"]
        self.assertEqual(api.ok("GET", ONE), {**shown, "ipv4": "10.0.0.7"})
        for method, path, body in (("POST", ONE + "/detach", None), ("PATCH", ONE, {"barred": True}), ("DELETE", ONE, None)):
            api.ok("PATCH", ONE, {"barred": False})
            self.assertEqual(mme.ulr(IMSI).result, 2001)
            self.assertEqual(api.ok(method, path, body), {"imsi": IMSI, "cancellations": 1})
            self.assertEqual(mme.next_request().get(1), IMSI.encode())
        self.assertEqual(mme.air(IMSI).result, -5001)
        self.assertNotRegex(self.server.log(), f"{K}|{OP}|{api.token}")

    def test_what_was_answered_survives_a_kill(self):
        self.serve().ok("POST", "/v1/subscribers", NEW)
        self.server.kill()
        self.assertEqual(self.site.export()[IMSI]["k"], K)

    def test_bad_input_names_its_field_and_changes_nothing(self):
        api = self.serve()
        api.ok("POST", "/v1/subscribers", {**NEW, "sqn": 64})
        before = self.site.export()
        for field, change in [
                ("k", {"k": K[1:], "opc": OPC}), ("k", {"k": 5}), ("opc", {"k": K}), ("opc", {"opc": K + "x"}),
                ("op", {"op": "00"}), ("op", {"op": OP, "opc": OPC}), ("random_keys", {"random_keys": True, "k": K}),
                ("amf", {"amf": "80"}), ("sqn", {"sqn": -1}), ("sqn", {"sqn": 1 << 48}), ("sqn", {"sqn": 1.5}),
                ("sqn", {"sqn": "64"}), ("scheme", {"scheme": K}), ("scheme", {"scheme": "é" * 11 + "€"}),
                ("algorithm", {"algorithm": "xor"}), ("res_len", {"res_len": 3}), ("iterations", {"iterations": 256}),
                ("ind_bits", {"ind_bits": 40}), ("method", {"method": "EAP"}), ("iccid", {"iccid": "1" * 21}),
                ("msisdn", {"msisdn": "1" * 16}), ("msisdn", {"msisdn": ""}), ("ipv4", {"ipv4": "::1"}),
                ("barred", {"barred": "yes"}), ("profile", {"profile": "gold"}), ("profile", {"profile": "_1"}),
                ("profile", {"profile": "{}"}), ("profile", {"profile": {"apns": [{"name": "a", "qci": 0}]}}),
                ("profile", {"profile": {"qos": 1}}), ("msisdn", {"profile": {"apns": ["new"]}, "msisdn": "x"}),
                ("current", {"current": "001019000000001"}), ("k_group", {"k_group": K}), (K[:24], {K: 1})]:
            with self.subTest(change):
                api.refuses(400, field, "PATCH", ONE, change)
        for body in ("[]", "1", "{}", '{"k": "%s' % K, b'{"k": "\xff"}', '{"amf": "1", "amf": "2"}', '{"k": "\\u0000"}'):
            api.refuses(400, "body", "PATCH", ONE, body)
        api.refuses(400, "body", "PATCH", ONE, '{"profile":' + "[" * 5000, saying="nest")
        api.refuses(400, "imsi", "PATCH", ONE, {"imsi": OTHER})
        for imsi in ({}, {"imsi": "12"}, {"imsi": 1010000000002}, {"imsi": "1.01E+12"}):
            api.refuses(400, "imsi", "POST", "/v1/subscribers", {"k": K, "opc": OPC, **imsi})
        api.refuses(400, "k", "POST", "/v1/subscribers", {"imsi": OTHER})
        api.refuses(409, "imsi", "POST", "/v1/subscribers", {**NEW, "imsi": "001019000000001"}, saying="pool")
        api.refuses(409, "sqn", "PATCH", ONE, {"sqn": 1, "profile": {"apns": ["new"]}}, saying="; force lowers")
        for path in ("x", "%ff%fe", IMSI + "%00"):
            api.refuses(400, "imsi", "DELETE", "/v1/subscribers/" + path)
        for field, query in [("limit", "limit=0"), ("limit", "limit=1001"), ("limit", "limit"), ("cursor", "cursor=-1"),
                             ("limit", "limit=1&limit=2"), ("cursor", "cursor=%ff"), ("page", "page=2")]:
            api.refuses(400, field, "GET", "/v1/subscribers?" + query)
        self.assertEqual(self.site.export(), before)
        self.assertEqual(len(api.ok("GET", "/v1/profiles")["profiles"]), 1)

    def test_pages_miss_nobody_while_others_come_and_go(self):
        api = self.serve()
        self.assertEqual(api.ok("GET", "/v1/subscribers"), {"subscribers": [], "next": None, "total": 0})
        api.ok("POST", "/v1/import", table(range(60)))
        everybody, seen = set(self.site.export()), []
        for number, page in enumerate(api.pages("subscribers", 25)):
            seen += [subscriber["imsi"] for subscriber in page]
            api.ok("DELETE", f"/v1/subscribers/{seen[-2]}")
            api.ok("POST", "/v1/import", table([100 + number]))
        self.assertEqual((sorted(seen), number), (sorted(everybody), 2))

    def test_a_page_looks_at_a_bounded_part_of_the_site(self):
        self.site.add("001010000100000", "--random-keys", "--count", 66000)
        self.site.run("subscriber", "remove", *(f"001010000{number}" for number in range(100000, 165999)))
        self.assertEqual([len(page) for page in self.serve().pages("subscribers", 10)], [0, 1])

    def test_profiles_are_listed_and_given(self):
        self.site.configure("profiles: {gold: {apns: [golden]}}")
        api = self.serve("s6a")
        mme, own = Mme(self, self.server.port), {"ambr": {"uplink": "5 Mbps"}, "apns": ["mine"]}
        api.ok("POST", "/v1/subscribers", {**NEW, "profile": own})
        profiles = {profile["name"]: profile for page in api.pages("profiles", 1) for profile in page}
        self.assertEqual((list(profiles), profiles["_1"]["settings"]), (["default", "gold", "_1"], own))
        self.assertEqual([api.ok("GET", f"/v1/profiles/{name}") for name in profiles], list(profiles.values()))
        gold = profiles["gold"]["settings"]
        for given, shown, apn in (("gold", "gold", b"golden"), ("_1", own, b"mine"), (gold, gold, b"golden"),
                                  (None, "default", b"internet")):
            api.ok("PATCH", ONE, {"profile": given})
            self.assertEqual(api.ok("GET", ONE)["profile"], shown)
            self.assertIn(apn, mme.ulr(IMSI).raw)
        self.site.configure("profiles: {gold: {apns: [golden]}, silver: {apns: [second]}}")
        self.server.process.send_signal(signal.SIGHUP)
        wait_for(lambda: api.call("PATCH", ONE, {"profile": "silver"}).status == 200)


class Import(AdminTest):
    def test_every_format_gives_what_the_command_gives(self):
        api, other = self.serve(), Site(self)
        expected = json.loads((FORMATS / "expected.json").read_text())
        for name, rows in expected.items():
            with self.subTest(name):
                names = ["pyhss-subscriber.json", name] if name.startswith("pyhss") else [name]
                op = rows[0]["op"] if rows[0].get("op_in_file") is False else OP
                report = api.ok("POST", f"/v1/import?op={op}&replace_keys=true&update=true",
                                b"".join((FORMATS / file).read_bytes() for file in names))
                del report["notes"]
                self.assertEqual(report, other.json("import", *(FORMATS / file for file in names), "--op", op,
                                                    "--replace-keys", "--update"))
        self.assertEqual(self.site.export(), other.export())
        self.assertEqual(api.ok("POST", "/v1/import", table([7777]).encode("utf-16"))["added"], 1)

    def test_a_dry_run_and_a_failure_change_nothing(self):
        api = self.serve()
        api.ok("POST", "/v1/import", table([1, 2]))
        before = self.site.export()
        mixed = table([3, 1]) + table([2], OPC).split("\n", 1)[1]
        own = json.dumps({**NEW, "profile": {"apns": ["mine"]}})
        planned = api.ok("POST", "/v1/import?dry_run=true&replace_keys=true", mixed)
        self.assertEqual(api.ok("POST", "/v1/import?dry_run=true", own)["updated"], 1)
        api.refuses(409, "body", "POST", "/v1/import?replace_keys=false", mixed, saying="line 4: .*; replace_keys replaces")
        api.refuses(400, "body", "POST", "/v1/import", table([4]) + "001010000000005,12,34\n", saying="line 3: K must")
        api.refuses(400, "body", "POST", "/v1/import", b"PK\3\4", saying="workbook")
        for field in ("format", "scheme", "op", "profile", "sqn_base", "dry_run", "update", "dryrun"):
            api.refuses(400, field, "POST", f"/v1/import?{field}=x", table([4]))
        self.assertEqual((self.site.export(), api.ok("GET", "/v1/subscribers")["total"]), (before, 2))
        self.assertEqual(len(api.ok("GET", "/v1/profiles")["profiles"]), 1)
        self.assertEqual([planned[count] for count in ("added", "updated", "unchanged")], [1, 1, 1])
        self.assertEqual(api.ok("POST", "/v1/import?replace_keys=true", mixed), {**planned, "dry_run": False})

    def test_limits_that_only_the_whole_file_breaks_are_seen_before_any_change(self):
        self.site.configure("aliases: {bucket_size: 1}")
        api = self.serve()
        api.refuses(409, "body", "POST", "/v1/import?scheme=alias", table(range(65537)), saying="line 65538: all .* buckets")
        self.assertEqual(api.ok("GET", "/v1/subscribers")["total"], 0)
        self.site = Site(self, "--pool", "00101999")
        self.site.add("001010100000000", "--random-keys", "--scheme", "alias", "--count", 99998)
        api = self.serve()
        api.refuses(409, "body", "POST", "/v1/import?scheme=alias", table(range(3)), saying="line 4: the pool")
        self.assertEqual(api.ok("POST", "/v1/import?scheme=alias", table(range(2)))["added"], 2)


class Cards(AdminTest):
    def issue(self, order=None):
        card = self.api.ok("POST", ONE + "/card", order)
        return self.site.write(card["identity"], json.dumps(card))

    def test_a_card_attaches_and_its_replacement_ends_all_its_aliases(self):
        api = self.serve("s6a")
        api.ok("POST", "/v1/subscribers", {"imsi": IMSI, "scheme": "alias", "random_keys": True})
        first = self.issue()
        aliases = [attempt["identity"] for attempt in self.site.attach(first, self.server, "--count", 4)]
        bystander = self.site.run("card", "identity", self.site.card(OTHER, "alias"))
        api.refuses(409, "replace", "POST", ONE + "/card")
        second = self.issue({"replace": True, "suci_key": 2})
        self.assertEqual(json.loads(second.read_text())["suci_key_id"], 2)
        holdings = api.ok("POST", "/v1/resolve", {"aliases": [*aliases, second.name, bystander]})["holdings"]
        self.assertEqual([(held["imsi"], bool(held["until"])) for held in holdings],
                         [(IMSI, True)] * 4 + [(IMSI, False), (OTHER, False)])
        self.assertTrue(self.site.attach(second, self.server)[0]["attached"])
        self.assertEqual(self.site.call("attach", first, "--via", self.server.url).returncode, 1)

    def test_no_stored_key_can_be_fetched(self):
        api = self.serve("s6a")
        api.ok("POST", "/v1/subscribers", NEW)
        for field, order in (("pin", {"pin": "12"}), ("suci_key", {"suci_key": 9}), ("suci_key", {"suci_key": -1})):
            api.refuses(400, field, "POST", ONE + "/card", {"replace": True, **order})
        api.refuses(409, "replace", "POST", ONE + "/card")
        self.assertEqual((self.site.export()[IMSI]["k"], self.audit()), (K, []))
        for scheme in ("alias", "plain"):
            stored = self.site.export()[IMSI]
            api.ok("PATCH", ONE, {"scheme": scheme})
            card = self.issue({"replace": True})
            self.assertNotRegex(card.read_text(), f"{stored['k']}|{stored['opc']}")
            self.assertTrue(self.site.attach(card, self.server)[0]["attached"])

    def test_reading_shows_nothing_that_an_attach_changes(self):
        card, api = self.site.card(scheme="alias"), self.serve("s6a")
        before = api.ok("GET", ONE), api.ok("GET", "/v1/subscribers")
        alias = self.site.attach(card, self.server, "--count", 2)[-1]["identity"]
        self.assertEqual((api.ok("GET", ONE), api.ok("GET", "/v1/subscribers")), before)
        answers = [api.refuses(409, "sqn", "PATCH", ONE, {"sqn": sqn}).body for sqn in (0, 1 << 20)]
        self.assertEqual(*answers)
        self.assertNotIn(IMSI, str(api.refuses(404, "imsi", "GET", f"/v1/subscribers/{alias}").body))
