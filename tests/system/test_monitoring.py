"""Metrics, readiness, `akalias status` and the log."""
import http.client
import json
import re
import subprocess

from amf import Amf
from cluster import start_postgres
from core import DECOY, UNKNOWN, CoreTest
from gateway import Gateway
from harness import IMSI, K, OPC, Site, need_program, wait_for
from mme import Mme
from supplicant import REALM
from vlr import AUTH, AUTS, CS, LOCATION, PURGE, RAND, USSD, Vlr

BARRED, HIDDEN = "001010000000002", "001010000000003"


def requests(**interfaces):
    """The series that these counts by result would move."""
    return {**{f'requests_total{{interface="{name}",result="{result}"}}': count
               for name, results in interfaces.items() for result, count in results.items()},
            **{f'request_duration_seconds_count{{interface="{name}"}}': sum(results.values())
               for name, results in interfaces.items()}}


class Metrics(CoreTest):
    def setUp(self):
        super().setUp()
        self.site.add()
        self.site.add(BARRED, "--barred", "true")
        self.token = self.site.run("token", "add", "prometheus", "--rights", "read")

    def start(self):
        super().start("--listen", "admin=127.0.0.1:0")

    def get(self, path):
        connection = http.client.HTTPConnection("127.0.0.1", self.server.ports["admin"], timeout=20)
        self.addCleanup(connection.close)
        connection.request("GET", path, headers={"Authorization": f"Bearer {self.token}"})
        answer = connection.getresponse()
        return answer.status, answer.read().decode()

    def scrape(self):
        return {name: float(value) for name, value in re.findall(r"(?m)^akalias_(\S+) (\S+)$", self.get("/metrics")[1])}

    def moved(self, before, pattern):
        return {name: value - before[name] for name, value in self.scrape().items()
                if value != before[name] and re.match(pattern, name)}

    def test_requests_are_counted_by_interface_and_result_and_promtool_finds_no_fault(self):
        need_program("promtool")
        self.site.configure("s6a: {peers: [{address: 127.0.0.2, rate: 1}, {address: 127.0.0.1}]}")
        self.start()
        before = self.scrape()
        for identity in (IMSI, IMSI, UNKNOWN, BARRED):
            self.mme.air(identity), self.amf.ask(identity), self.vlr.ask(AUTH, identity), self.ask_hostapd(identity)
        self.mme.air(IMSI, count=0), self.mme.air(IMSI, plmn=b"\x99\xf9\x99"), self.mme.watchdog()
        self.amf.ask("x"), self.vlr.ask(USSD, IMSI)
        gateway, hasty = Gateway(self, self.server.port), Mme(self, self.server.port, source="127.0.0.2")
        gateway.ccr(), gateway.ccr(apn="none"), gateway.ccr(kind=3)
        served = 0
        while hasty.air(IMSI).result == 2001:
            served += 1
        self.phone.begin(f"6{IMSI}{REALM}"), self.phone.finish()
        self.assertTrue(self.phone.point.is_ignored(b"junk"))
        self.phone.point.ask(self.phone.point.packet([(1, b"no EAP")]))
        usual = {"ok": 2, "unknown": 1, "refused": 1}
        expected = dict(s6a={"ok": 2 + served, "unknown": 1, "refused": 2, "bad_request": 1, "busy": 1},
                        gx={"ok": 2, "refused": 1}, sbi={**usual, "bad_request": 1}, hostapd=usual,
                        gsup={**usual, "bad_request": 1}, radius={"ok": 3, "refused": 1, "bad_request": 1})
        self.assertEqual(self.moved(before, "requests_total|request_duration_seconds_count"), requests(**expected))
        self.assertEqual(self.moved(before, "commit_duration_seconds_count"), {"commit_duration_seconds_count": 9 + served})
        now = self.scrape()
        self.assertEqual([now[f'connections{{interface="{name}"}}'] for name in ("s6a", "sbi", "gsup")], [3, 1, 1])
        shown = {name: {result: count for result, count in about["requests"].items() if count}
                 for name, about in self.status()["interfaces"].items()}
        self.assertEqual(shown, {**expected, "admin": {}})
        self.assertRegex(self.site.run("status"), r"\ngsup +2 +1 +1 +1 +0 +0 +[\d.]+ +[\d.]+ +1\n")
        text = self.get("/metrics")[1]
        done = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stdout + done.stderr), (0, ""))
        self.assertNotRegex(text, r'"[^"\n]*(\d{10}|mme\.test|127\.0)')

    def test_rotations_recoveries_decoys_and_the_pool(self):
        card = self.site.card(HIDDEN, "alias")
        self.site.run("backup", "backup")
        self.start()
        before, watched = self.scrape(), "(alias_requests|rotations|recoveries|decoys)_total|pool_taken|subscribers"
        self.assertEqual([before[name] for name in ('subscribers{scheme="plain"}', 'subscribers{scheme="alias"}',
                                                    "pool_size", "pool_taken")], [2, 1, 1e9, 1])
        self.site.attach(card, self.server, "--count", 4)
        self.mme.air(DECOY), self.mme.air(DECOY, resync=bytes(30))
        self.assertEqual(self.moved(before, watched),
                         {"alias_requests_total": 6, "rotations_total": 4, "decoys_total": 2, "pool_taken": 4})
        self.assertEqual(self.scrape()["pool_used_ratio"], 5e-9)
        self.assertEqual(self.scrape()['request_duration_seconds_bucket{interface="s6a",le="+Inf"}'], 10)
        self.assertLess(self.scrape()['request_duration_seconds_bucket{interface="s6a",le="0.025"}'], 10)
        self.site.run("restore", "backup")
        self.site.attach(card, self.server)
        self.assertEqual((self.scrape()["recoveries_total"], self.status()["aliases"]["recoveries"]), (1, 1))

    def test_it_is_not_ready_for_as_long_as_the_store_takes_no_write(self):
        self.start()
        self.assertEqual((self.get("/readyz")[0], self.mme.air(IMSI).result), (200, 2001))
        before = self.scrape()
        with self.server.disk_full():
            self.assertEqual((self.mme.air(IMSI).result, self.amf.ask(IMSI)[0]), (-4181, 503))
            self.assertEqual(self.moved(before, "requests_total|request_duration_seconds_count|ready|store_up"),
                             {**requests(s6a={"unavailable": 1}, sbi={"unavailable": 1}), "ready": -1, "store_up": -1})
            self.assertEqual((self.get("/readyz")[0], self.get("/healthz")[0]), (503, 200))
            self.site.refuses("not ready: the store is away", "status")
            self.assertIn("reloaded peers", self.server.reload())
        wait_for(lambda: self.get("/readyz")[0] == 200)
        self.assertEqual(self.server.log().count("info: the store works again"), 1)


class Status(CoreTest):
    def test_with_no_server_with_two_and_after_a_kill(self):
        self.site.add()
        self.site.card(HIDDEN, "alias")
        site = {"format": 1, "subscribers": 2, "schemes": {"plain": 1, "alias": 1},
                "pool": {"prefix": "001019", "size": 10**9, "taken": 1}}
        idle = {**site, "running": False, "ready": False, "servers": []}
        self.assertEqual(self.site.json("status"), idle)
        self.assertRegex(self.site.run("status"), r"2 \(1 plain, 1 alias\)\n.*1 of 1000000000 .*\n.*not running")
        first, second = self.site.serve(), self.site.serve()
        self.site.configure("it needs neither this file nor the store")
        shown = json.loads(self.site.run("-C", "data/../data", "status", "--json"))
        self.assertEqual([server["pid"] for server in shown.pop("servers")], [first.process.pid, second.process.pid])
        self.assertEqual(shown, {**site, "running": True, "ready": True})
        first.kill()
        self.assertEqual(self.status()["pid"], second.process.pid)
        second.kill()
        self.site.refuses("no server runs here.*akalias.yaml: line 1", "status")
        self.site.refuses("akalias init", "-C", "elsewhere", "status")

    def test_an_idle_server_notices_postgresql_go_and_come_back(self):
        postgres = start_postgres(self.addCleanup)
        site = Site(self, "--database", postgres.url())
        server = site.serve()
        self.assertTrue(site.json("status")["ready"])
        postgres.kill()
        wait_for(lambda: "not ready: the store is away" in site.call("status").stderr)
        site.configure(f"database: {postgres.url('other')}")
        self.assertRegex(server.reload(), "need a restart: database")
        postgres.start()
        wait_for(lambda: site.call("status").returncode == 0)
        self.assertNotIn(postgres.password, server.log())


class Log(CoreTest):
    def test_a_peers_text_stays_text(self):
        self.site.configure("log_format: json")
        as_json, as_text = self.site.serve(listen=("gsup",)), self.site.serve("--log-format", "text", listen=("gsup",))
        for server in (as_json, as_text):
            Vlr(self, server.ports["gsup"], 'a","level":"error\\\n\x1b[2Jé').ask(AUTH, UNKNOWN)
            self.site.directory.joinpath("akalias.yaml").write_text('"x\\n\\e' + "é" * 20 + '": 1')
            server.reload()
            server.stop()
        events = [json.loads(line) for line in as_json.log().splitlines()]
        self.assertEqual({tuple(event) for event in events}, {("time", "level", "message")})
        self.assertIn('gsup: a","level":"error\\__[2J__ asked about', "".join(event["message"] for event in events))
        lines = as_text.log_path.read_bytes().splitlines()
        self.assertEqual([re.match(rb"[\d-]+T[\d:]+Z (\w+): [^\0-\x1f]+$", line)[1].decode() for line in lines],
                         [event["level"] for event in events])
        self.site.configure("s6a: {tls: {certificate: none, key: none}}")
        failed = self.site.refuses("s6a.tls", "serve", "--listen", "s6a=127.0.0.1:0", "--log-format", "json")
        self.assertEqual(json.loads(failed.stderr)["level"], "error")
        self.site.refuses("text or json", "serve", "--log-format", "xml", status=2)

    def test_no_line_has_an_alias_cards_imsi_or_any_key(self):
        self.site.add(HIDDEN, "--scheme", "alias")
        self.site.run("subscriber", "set", HIDDEN, "--method", "EAP_AKA_PRIME")
        card = self.site.card(HIDDEN)
        self.site.run("backup", "backup")
        self.site.configure("aliases: {token_delay: 0}")
        self.start("--log-format", "json")
        amf, gateway, used = Amf(self.server), Gateway(self, self.server.port), []

        def misuse(alias):
            self.mme.air(alias, resync=bytes(30)), self.mme.air(alias, count=0), self.mme.nor(alias)
            self.mme.ulr(alias), self.mme.pur(alias), gateway.ccr(alias, apn="none")
            amf.confirm(amf.challenge(f"imsi-{alias}"), "0" * 32), amf.ask("GET", f"/nudm-sdm/v2/imsi-{alias}/sm-data?dnn=none")
            vlr = Vlr(self, self.server.ports["gsup"])
            vlr.ask(AUTH, alias, (RAND, bytes(16)), (AUTS, bytes(14))), vlr.ask(PURGE, alias), vlr.send(0x0B, alias)
            vlr.ask(LOCATION, alias, CS)
            self.phone.point.ask(self.radius_token(alias))
            self.phone.begin(f"6{alias}{REALM}"), self.phone.send(self.phone.message(2, [])), self.phone.rejected()
            self.ask_hostapd(alias)

        for name in ("s6a", "sbi", "radius", "gsup"):
            for _ in range(2):
                used += [attempt["identity"] for attempt in
                         self.site.json("attach", card, "--via", f"{name}://127.0.0.1:{self.server.ports[name]}")]
            self.site.run("restore", "backup")
        self.site.attach(card, self.server)
        current = self.site.run("card", "identity", card)
        misuse(current)
        self.site.run("subscriber", "set", HIDDEN, "--barred", "true")
        misuse(current)
        self.server.stop()
        log = self.server.log()
        self.assertGreater(len(set(used)), 4)
        self.assertLessEqual({"s6a", "gx", "gsup", "radius"}, set(re.findall(f'"(\\w+): [^"]*{current}', log)))
        self.assertRegex(log, "sbi: .* was refused")
        self.assertNotRegex(log, f"{HIDDEN[5:]}|{K[:8]}|{OPC[:8]}|{self.site.secret()}|[0-9a-fA-F]{{16}}|left out")
