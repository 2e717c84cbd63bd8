"""Two nodes on one PostgreSQL: what they share, and what they do without it."""
import base64
import os
import signal
import socket

from amf import Amf, respond
from cluster import PostgresTest, configure, join, next_sqn
from h2c import Mock
from harness import IMSI, K, OPC, Site, wait_for
from mme import CLR, Mme
from supplicant import (ACCEPT, AUTS, FULLAUTH_ID, RAND, REALM, REJECT, AccessPoint, Peer, attribute, eap)
from usim import Usim
from vlr import AUTH, CANCEL, CS, RESULT, Vlr

SUPI, NAI = f"imsi-{IMSI}", f"6{IMSI}{REALM}"
INTERFACES = ("s6a", "sbi", "radius", "gsup")


class Nodes(PostgresTest):
    def setUp(self):
        super().setUp()
        self.site = Site(self, "--database", self.url)
        self.sites = [self.site, join(self, self.site, self.url)]
        self.site.add()

    def serve(self):
        self.servers = [site.serve(listen=INTERFACES) for site in self.sites]
        self.amfs = [Amf(server) for server in self.servers]
        self.points = [AccessPoint(self, server.ports["radius"], self.site.secret()) for server in self.servers]

    def at_the_other(self, href):
        return href.replace(self.amfs[0].base, self.amfs[1].base)

    def test_a_5g_confirmation_may_reach_either_node_but_only_once(self):
        configure("sbi: {max_contexts: 2}", *self.sites)
        self.serve()
        pushed_out, first, second = (self.amfs[0].challenge(SUPI).body for _ in range(3))

        def confirm(started, amf):
            res_star, _, k_seaf, _ = respond(Usim(), started["5gAuthData"])
            path = started["_links"]["5g-aka"]["href"].removeprefix(self.amfs[0].base)
            answer = amf.ask("PUT", path, {"resStar": res_star})
            self.assertEqual(answer.body.get("kseaf"), k_seaf if answer.status == 200 else None)
            return answer.status

        self.assertEqual([confirm(pushed_out, self.amfs[1]), confirm(first, self.amfs[1]),
                          confirm(first, self.amfs[0])], [404, 200, 404])
        self.servers[0].kill()
        restarted = Amf(self.site.serve(listen=["sbi"]))
        self.assertEqual([confirm(first, restarted), confirm(second, restarted)], [404, 200])

    def test_a_5g_eap_session_goes_from_node_to_node(self):
        self.site.run("subscriber", "set", IMSI, "--method", "EAP_AKA_PRIME")
        self.serve()
        started = self.amfs[0].challenge(SUPI).body
        href, request = started["_links"]["eap-session"]["href"], base64.b64decode(started["5gAuthData"])

        def reply(href, packet):
            return self.amfs[0].ask("POST", href, {"eapPayload": base64.b64encode(packet).decode()})

        auts = attribute(AUTS, Usim().auts(request[12:28], 32000))
        answer = reply(self.at_the_other(href), eap(request[1], 50, b"\4\0\0" + auts))
        request = base64.b64decode(answer.body["eapPayload"])
        self.assertEqual(Usim().open(request[12:28], request[32:48])[0] >> 5, 1001)
        refusal = eap(request[1], 50, b"\2\0\0")
        self.assertEqual(reply(href, refusal).body["authResult"], "AUTHENTICATION_FAILURE")
        self.assertEqual(reply(self.at_the_other(href), refusal).status, 404)

    def test_every_eap_round_may_reach_another_node(self):
        self.serve()
        peer = Peer(self.points[0])

        def on(node):
            peer.point = self.points[node]
            return peer

        on(0).begin("anonymous")
        challenge = on(1).give_identity(NAI)
        on(0).send(peer.message(4, [attribute(AUTS, Usim().auts(challenge.aka[RAND][2:], 32000))]))
        on(1).finish()
        self.assertTrue(peer.accepted())
        used, pseudonym = peer.reauth_id, peer.pseudonym
        on(0).begin(used)
        on(1).reauthenticate()
        self.assertTrue(peer.accepted())
        self.assertIn(FULLAUTH_ID, on(1).begin(used).aka)
        on(0).begin(pseudonym)
        on(1).finish()
        self.assertTrue(peer.accepted())

    def test_a_retransmission_to_the_other_node_gets_the_same_answer(self):
        self.serve()
        point = self.points[0]
        peer = Peer(point)
        peer.begin(NAI)
        response = peer.message(1, peer.take_challenge(), b"")
        raw = peer.request(response)
        first = point.ask(raw)
        point.socket.connect(("127.0.0.1", self.servers[1].ports["radius"]))
        self.assertEqual((first.code, first.raw), (ACCEPT, point.ask(raw).raw))
        self.assertEqual(peer.send(response).code, REJECT)

    def test_a_cancel_location_is_sent_by_the_node_that_holds_the_peer(self):
        self.serve()
        old, new = (Mme(self, server.port, host) for server, host in zip(self.servers, ("old.test", "new.test")))
        self.assertEqual([old.ulr(IMSI).result, new.ulr(IMSI).result], [2001, 2001])
        request = old.next_request()
        self.assertEqual((request.command, request.get(1)), (CLR, IMSI.encode()))
        old, new = (Vlr(self, server.ports["gsup"], name) for server, name in zip(self.servers, "ab"))
        old.register(IMSI, CS)
        new.register(IMSI, CS)
        self.assertEqual(old.receive()[:2], (CANCEL, IMSI))
        old.send(CANCEL + RESULT, IMSI)

    def test_a_peer_that_both_nodes_reach_is_told_once(self):
        self.serve()
        amf = Mock(self, lambda request: (204, None))
        mmes = [Mme(self, server.port) for server in self.servers]
        imsis = [IMSI, self.site.add("001010000000002")]
        for imsi in imsis:
            self.assertEqual(mmes[0].ulr(imsi).result, 2001)
            self.amfs[0].ask("PUT", f"/nudm-uecm/v1/imsi-{imsi}/registrations/amf-3gpp-access", {
                "guami": {"plmnId": {"mcc": "001", "mnc": "01"}, "amfId": "020040"}, "ratType": "NR",
                "deregCallbackUri": f"http://{amf.address}/imsi-{imsi}"})

        def told():
            for mme in mmes:
                mme.watchdog()
            return sorted(request.get(1).decode() for mme in mmes for request in mme.requests)

        # Nothing is answered over S6a, so the second turn gives the other node time to send the first again.
        for count, imsi in enumerate(imsis, 1):
            self.site.run("subscriber", "detach", imsi)
            wait_for(lambda: len(told()) >= count and len(amf.seen("POST")) >= count)
        self.assertEqual(told(), imsis)
        self.assertEqual([request.path for request in amf.seen("POST")], [f"/imsi-{imsi}" for imsi in imsis])

    def test_with_the_database_away_every_interface_gives_its_transient_error(self):
        path = self.site.scratch / "hostapd"
        server = self.site.serve("--listen", f"hostapd={path}", listen=INTERFACES)
        mme, vlr, amf = Mme(self, server.port), Vlr(self, server.ports["gsup"]), Amf(server)
        point = AccessPoint(self, server.ports["radius"], self.site.secret())
        hostapd = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        hostapd.bind(str(self.site.scratch / "client"))
        hostapd.settimeout(20)
        before = next_sqn(mme)
        self.postgres.kill()
        try:
            unanswered = point.packet([(79, eap(1, 1, NAI.encode()))])
            point.socket.send(unanswered)
            self.assertEqual([mme.air(IMSI).result, mme.air("001010000000009").result, mme.ulr(IMSI).result,
                              mme.pur(IMSI).result], [-4181, -4181, 5012, 5012])
            self.assertEqual(vlr.ask(AUTH, IMSI).cause, 17)
            self.assertEqual([amf.challenge(SUPI).status, amf.ask("GET", f"/nudm-sdm/v2/{SUPI}/am-data").status],
                             [503, 503])
            hostapd.sendto(f"AKA-REQ-AUTH {IMSI}".encode(), str(path))
            self.assertEqual(hostapd.recv(999).decode(), f"AKA-RESP-AUTH {IMSI} FAILURE")
            self.assertEqual(point.ask(point.packet([(1, b"no EAP, so the first answer")])).code, REJECT)
            refusal = self.site.refuses("PostgreSQL.*refused", "subscriber", "list")
        finally:
            self.postgres.start()
        self.assertGreater(next_sqn(mme), before)
        self.assertEqual(point.ask(unanswered).subtype, 1)
        self.assertNotIn(self.postgres.password, server.log() + refusal.stderr)

    def test_a_hung_database_is_given_up(self):
        server = self.site.serve()
        mme = Mme(self, server.port)
        before = next_sqn(mme)
        backend = int(self.sql("SELECT pid FROM pg_stat_activity WHERE application_name = 'akalias server' "
                               "AND datname = current_database()"))
        os.kill(backend, signal.SIGSTOP)
        try:
            self.assertEqual(mme.air(IMSI).result, -4181)
        finally:
            os.kill(backend, signal.SIGCONT)
        self.assertGreater(next_sqn(mme), before)
        self.assertIn("has not answered for 5 s", server.log())

    def hold_lock(self, database, name):
        holder = self.enterContext(self.postgres.open_session(database))
        holder.stdin.write(f"SET application_name = '{name}'; BEGIN; LOCK akalias_format IN EXCLUSIVE MODE;\n")
        holder.stdin.flush()
        self.postgres.wait_until("SELECT count(*) > 0 FROM pg_stat_activity "
                                 f"WHERE wait_event = 'relation' AND datname = '{database}'")
        return holder

    def test_a_node_that_freezes_with_the_lock_loses_it(self):
        # On a second site, to share the wait: one that PostgreSQL's own timeout would not catch.
        database = self.postgres.new_database()
        second = Site(self, "--database", self.postgres.url(database))
        second.add()
        waiting = Mme(self, second.serve().port)
        self.hold_lock(database, "akalias server")

        frozen = self.site.serve()
        mme = Mme(self, frozen.port)
        before = next_sqn(mme)
        holder = self.hold_lock(self.database, "until the node is next in line")
        frozen.process.send_signal(signal.SIGSTOP)
        self.addCleanup(frozen.process.send_signal, signal.SIGCONT)
        holder.stdin.close()
        during = next_sqn(Mme(self, self.sites[1].serve().port))
        frozen.process.send_signal(signal.SIGCONT)
        self.assertTrue(before < during < next_sqn(mme))
        self.assertTrue(next_sqn(waiting))

    def test_the_tables_give_away_no_key_and_no_identity(self):
        self.serve()
        k_seaf = respond(Usim(), self.amfs[0].challenge(SUPI).body["5gAuthData"])[2]
        stored = self.sql(" UNION ALL ".join(f"SELECT encode(sealed, 'hex') FROM akalias_{table}"
                                             for table in ("meta", "journal", "page")))
        self.assertGreater(len(stored), 1000)
        for secret in (K, OPC, IMSI, IMSI.encode().hex(), k_seaf[:16]):
            self.assertNotIn(secret, stored)

    def test_init_says_what_is_wrong_and_leaves_nothing(self):
        key, stranger, password = self.site.directory / "master.key", Site(self), self.postgres.password
        other_key, stranger.directory = stranger.directory / "master.key", stranger.scratch / "new"
        for pattern, url, *more in [
                ("already holds", self.url),
                ("give --master-key", self.url, "--join"),
                ("another master.key", self.url, "--join", "--master-key", other_key),
                ("give its --plmn", self.url, "--join", "--master-key", key, "--plmn", "99970"),
                ("holds no akalias site", self.postgres.url(), "--join", "--master-key", key),
                ("does not exist", self.postgres.url("missing")),
                ("password authentication failed", self.url.replace(password, password + "x")),
                ("malformed", self.url.replace(password, f"%zz{password}")),
                ("malformed", self.url.replace(password, f"a@{password}")),
                ("malformed", self.url.replace(password, f"{password}/a")),
                ("malformed", f"postgresql://127.0.0.1:{password}/name"),
                ("malformed", self.url + "?nonsense=1")]:
            self.assertNotIn(password, stranger.refuses(pattern, "init", "--database", url, *more).stderr)
            self.assertEqual(list(stranger.directory.iterdir()), [])
        stranger.refuses("starts with postgresql", "init", "--database", "mysql://x", status=2)
        self.sql("UPDATE akalias_format SET version = 3")
        self.site.refuses("newer akalias", "subscriber", "list")
