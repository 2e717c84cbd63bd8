"""Nausf, Nudm and Npcf, with curl and h2load as the clients."""
import base64
import hashlib
import hmac
import json
import re
import socket
import subprocess
import time

from amf import AUSF, NETWORK, Amf, kdf, respond
from h2c import Mock
from harness import IMSI, ROOT, Site, SiteTest, need_program, wait_for
from usim import Usim

SUPI = f"imsi-{IMSI}"
RECORDED = json.loads((ROOT / "tests/data/open5gs-requests.json").read_text())
GUAMI = {"plmnId": {"mcc": "001", "mnc": "01"}, "amfId": "020040"}


class SbiTest(SiteTest):
    def serve(self, *arguments):
        need_program("curl")
        self.server = self.site.serve(*arguments, listen=("sbi",))
        self.amf = Amf(self.server)

    def assert_problem(self, answer, status, cause=None):
        self.assertEqual((answer.status, answer.body["status"], answer.body.get("cause")), (status, status, cause))
        self.assertEqual(answer.headers["content-type"], "application/problem+json")
        if re.match("MANDATORY|OPTIONAL", cause or ""):  # TS 29.500 table 5.2.7.2-1, note 1
            self.assertRegex(answer.body["invalidParams"][0]["param"], r"^(/\w|\{\w|query )")


class Open5gs(SbiTest):
    """Its recorded requests, with only the values that depend on our answers replaced."""
    network = "5G:mnc070.mcc999.3gppnetwork.org"

    def replay(self, *scenarios):
        self.site = Site(self, "--plmn", "99970", "--pool", "999709")
        for imsi in "999708143920571", "999703370615284":
            self.site.add(imsi)
        self.serve()
        renamed, challenge, usim = {}, None, Usim()
        for step in (step for name in scenarios for step in RECORDED[name]):
            path, body = step["path"], dict(step["body"]) if step["body"] else None
            for theirs, ours in renamed.items():
                path = re.sub(f"^{re.escape(theirs)}(?=/|$)", ours, path)
            if body and "resynchronizationInfo" in body:
                auts = usim.auts(bytes.fromhex(challenge["rand"]), 1 << 30).hex()
                body["resynchronizationInfo"] = {"rand": challenge["rand"], "auts": auts}
            if body and "resStar" in body:
                body["resStar"], _, k_seaf, self.sqn = respond(usim, challenge, self.network)
            answer = self.amf.ask(step["method"], path, body, content_type=step["type"])
            self.assertEqual(answer.status, step["status"], (path, answer))
            members = answer.body[0] if isinstance(answer.body, list) else answer.body or {}
            self.assertLessEqual(set(step["members"]), set(members), path)
            if step["location"]:
                self.assertTrue(answer.headers["location"].startswith(self.amf.base + path))
                renamed[re.sub("^http://[^/]*", "", step["location"])] = answer.headers["location"]
            challenge = members.get("5gAuthData", challenge)
            if "authResult" in members:
                self.assertEqual(members["kseaf"], k_seaf)

    def test_registration_session_and_deregistration(self):
        self.replay("registration", "pdu_session", "pdu_session_release", "deregistration")

    def test_resynchronisation(self):
        self.replay("registration_with_resync")
        self.assertGreater(self.sqn, 1 << 30)

    def test_the_form_after_2_8_0(self):
        self.replay("registration_and_session_after_2.8.0")


class Authentication(SbiTest):
    def test_the_key_leaves_once_and_only_for_the_right_response(self):
        self.site.add()
        self.serve()
        challenge = self.amf.challenge(SUPI)
        res_star, _, k_seaf, _ = respond(Usim(), challenge.body["5gAuthData"])
        self.assertEqual(self.amf.confirm(challenge, res_star).body,
                         {"authResult": "AUTHENTICATION_SUCCESS", "supi": SUPI, "kseaf": k_seaf})
        self.assert_problem(self.amf.confirm(challenge, res_star), 404, "CONTEXT_NOT_FOUND")
        for wrong in "00" * 16, None:
            challenge = self.amf.challenge(SUPI)
            self.assertEqual(self.amf.confirm(challenge, wrong).body, {"authResult": "AUTHENTICATION_FAILURE"})
            self.assertEqual(self.amf.confirm(challenge, respond(Usim(), challenge.body["5gAuthData"])[0]).status, 404)
        self.assertNotIn(k_seaf, self.server.log())

    def test_contexts_are_bounded_and_expire(self):
        self.site.add()
        self.site.configure("sbi: {max_contexts: 2, context_timeout: 2s}")
        self.serve()
        first, second, third = (self.amf.challenge(SUPI) for _ in range(3))
        self.assertEqual([self.amf.confirm(c, "00" * 16).status for c in (first, third)], [404, 200])
        time.sleep(3.1)
        self.assertEqual(self.amf.confirm(second, "00" * 16).status, 404)

    def test_a_suci_of_each_profile_opens(self):
        self.site.add("20893001002086")
        self.site.configure("sbi: {peers: [{address: 127.0.0.1, plmns: '*'}]}")
        self.serve()
        for case in json.loads((ROOT / "tests/data/vectors/suci.json").read_text())["strings"][1:3]:
            parts = case["suci"].split("-")
            self.assert_problem(self.amf.challenge(case["suci"]), 403, "INVALID_SCHEME_OUTPUT")
            parts[6] = "1" + parts[6]
            self.assert_problem(self.amf.challenge("-".join(parts)), 403, "INVALID_HN_PUBLIC_KEY_IDENTIFIER")
            self.site.run("suci-key", "add", self.site.write("key", case["hn_private"]), "--id", parts[6],
                          "--profile", "AB"[int(parts[5]) - 1])
            challenge = self.amf.challenge("-".join(parts))
            res_star = respond(Usim(), challenge.body["5gAuthData"])[0]
            self.assertEqual(self.amf.confirm(challenge, res_star).body["supi"], case["supi"])

    def test_a_decoy_looks_real_until_the_confirmation(self):
        alias = self.site.run("card", "identity", self.site.card(scheme="alias"))
        self.site.run("subscriber", "set", IMSI, "--method", "EAP_AKA_PRIME")
        self.serve()
        shapes = set()
        for identity in alias, "001019000000000":
            challenge = self.amf.challenge(f"imsi-{identity}")
            shapes.add((challenge.status, re.sub("[0-9a-f]", "0", json.dumps(challenge.body))))
            self.assertEqual(self.amf.confirm(challenge, "00" * 16).body["authResult"], "AUTHENTICATION_FAILURE")
        self.assertEqual(len(shapes), 1)
        self.assertEqual(self.amf.ask("GET", "/nudm-sdm/v2/imsi-001019000000000/am-data").status, 503)
        self.assertNotIn("gpsis", self.amf.ask("GET", f"/nudm-sdm/v2/imsi-{alias}/am-data").body)
        self.assert_problem(self.amf.challenge(SUPI), 404, "USER_NOT_FOUND")

    def test_another_ausf_gets_home_vectors(self):
        self.site.add()
        self.serve()
        answer = self.amf.ask("POST", "/nudm-ueau/v1/suci-0-001-01-0-0-0-0000000001/security-information/generate-auth-data",
                              {"servingNetworkName": NETWORK, "ausfInstanceId": "x"}).body
        vector = answer["authenticationVector"]
        self.assertEqual((answer["supi"], vector["xresStar"], vector["kausf"]), (SUPI, *respond(Usim(), vector)[:2]))

    def test_eap_aka_prime(self):
        self.site.add(IMSI, "--method", "EAP_AKA_PRIME")
        self.serve()
        for spoil in 0, 1:
            started = self.amf.challenge(SUPI).body
            request = base64.b64decode(started["5gAuthData"])
            rand, autn = request[12:28], request[32:48]
            _, res, ck, ik = Usim().open(rand, autn)
            bound = kdf(ck + ik, 0x20, NETWORK.encode(), autn[:6])
            keys, block = b"", b""
            for n in range(1, 8):
                block = hmac.digest(bound[16:] + bound[:16], block + b"EAP-AKA'" + IMSI.encode() + bytes([n]), "sha256")
                keys += block
            unsigned = bytes([2, request[1], 0, 40, 50, 1, 0, 0, 3, 3, 0, 64, res[0] ^ spoil]) + res[1:] + b"\x0b\5\0\0"
            mac = hmac.digest(keys[16:48], unsigned + bytes(16), hashlib.sha256)[:16]
            href = started["_links"]["eap-session"]["href"]
            self.assertEqual(self.amf.ask("POST", href, {"eapPayload": "*"}).status, 400)
            answer = self.amf.ask("POST", href, {"eapPayload": base64.b64encode(unsigned + mac).decode()}).body
            if spoil:
                notified = bytes([2, base64.b64decode(answer["eapPayload"])[1], 0, 8, 50, 12, 0, 0])
                answer = self.amf.ask("POST", href, {"eapPayload": base64.b64encode(notified).decode()}).body
                self.assertEqual((sorted(answer), answer["authResult"]),
                                 (["authResult", "eapPayload"], "AUTHENTICATION_FAILURE"))
            else:
                self.assertEqual((answer["supi"], answer["kSeaf"]), (SUPI, kdf(keys[144:176], 0x6c, NETWORK.encode()).hex()))


class Subscription(SbiTest):
    def test_slices_and_dnns_come_from_the_profile(self):
        self.site.configure("""profiles:
  default:
    ambr: {uplink: 1500 Kbps, downlink: 10 Gbps}
    apns:
      - {name: internet, type: ipv4}
      - {name: ims, qci: 5, priority: 1}
      - {name: robots, sst: 2, sd: "00abcd"}""")
        self.site.add(IMSI, "--msisdn", "99900012345", "--ipv4", "10.45.0.9")
        self.serve()
        get = lambda rest: self.amf.ask("GET", f"/nudm-sdm/v2/{SUPI}{rest}")
        self.assertEqual(get("/am-data").body, {
            "gpsis": ["msisdn-99900012345"], "subscribedUeAmbr": {"uplink": "1500 Kbps", "downlink": "10 Gbps"},
            "nssai": {"defaultSingleNssais": [{"sst": 1}], "singleNssais": [{"sst": 2, "sd": "00abcd"}]}})
        self.assertEqual({key: [info["dnn"] for info in infos["dnnInfos"]] for key, infos in
                          get("/smf-select-data").body["subscribedSnssaiInfos"].items()},
                         {"1": ["internet", "ims"], "2-00abcd": ["robots"]})
        first, second = (entry["dnnConfigurations"] for entry in get("/sm-data").body)
        self.assertEqual((first["ims"]["5gQosProfile"]["5qi"], first["internet"]["staticIpAddress"]),
                         (5, [{"ipv4Addr": "10.45.0.9"}]))
        self.assertEqual([entry["dnnConfigurations"] for entry in
                          get("/sm-data?single-nssai=%7B%22sst%22%3A2%2C%22sd%22%3A%2200ABCD%22%7D").body], [second])
        self.assert_problem(get("/sm-data?dnn=robots&single-nssai=%7B%22sst%22%3A1%7D"), 403, "DNN_NOT_ALLOWED")
        self.assert_problem(self.amf.ask("POST", "/npcf-smpolicycontrol/v1/sm-policies", {"supi": SUPI, "dnn": "other"}),
                            403, "POLICY_CONTEXT_DENIED")

    def test_a_wildcard_admits_any_dnn_in_its_slice(self):
        self.site.configure("profiles: {default: {apns: [{name: internet}, {name: '*', sst: 2, qci: 7}]}}")
        self.site.add()
        self.serve()
        [entry] = self.amf.ask("GET", f"/nudm-sdm/v2/{SUPI}/sm-data?dnn=other").body
        self.assertEqual(entry["dnnConfigurations"]["*"]["5gQosProfile"]["5qi"], 7)
        self.assertEqual([self.amf.ask("POST", "/npcf-smpolicycontrol/v1/sm-policies",
                                       {"supi": SUPI, "dnn": "other", "sliceInfo": {"sst": sst}}).status
                          for sst in (1, 2)], [403, 201])

    def test_a_policy_update_changes_nothing(self):
        self.site.add()
        self.serve()
        policy = self.amf.ask("POST", "/npcf-am-policy-control/v1/policies", {"supi": SUPI}).headers["location"]
        self.assertEqual(self.amf.ask("POST", policy + "/update", {}).body, {"resourceUri": policy})

    def test_only_the_serving_amf_may_purge(self):
        self.site.add()
        self.serve()
        path = f"/nudm-uecm/v1/{SUPI}/registrations/amf-3gpp-access"
        self.assertEqual(self.amf.ask("PUT", path, {"guami": GUAMI, "ratType": "NR"}).status, 201)
        purge = lambda **other: self.amf.ask("PATCH", path, {"guami": {**GUAMI, **other}, "purgeFlag": True})
        self.assert_problem(purge(amfId="020041"), 403, "INVALID_GUAMI")
        self.assert_problem(purge(plmnId={"mcc": "999", "mnc": "70"}), 403, "SERVING_NETWORK_NOT_AUTHORIZED")
        self.assertEqual([purge().status, purge().status], [204, 204])
        self.assert_problem(self.amf.ask("PATCH", path, {"guami": GUAMI}), 403, "INVALID_GUAMI")

    def test_an_amf_may_purge_what_was_cancelled(self):
        self.site.add()
        self.serve()
        path = f"/nudm-uecm/v1/{SUPI}/registrations/amf-3gpp-access"
        self.assertEqual(self.amf.ask("PUT", path, {"guami": GUAMI, "ratType": "NR"}).status, 201)
        self.site.run("subscriber", "set", IMSI, "--barred", "true")
        self.assertEqual(self.amf.ask("PATCH", path, {"guami": GUAMI, "purgeFlag": True}).status, 204)


class Notices(SbiTest):
    def register(self, address, amf_id="020040", supi=SUPI):
        answer = self.amf.ask("PUT", f"/nudm-uecm/v1/{supi}/registrations/amf-3gpp-access", {
            "guami": {**GUAMI, "amfId": amf_id}, "ratType": "NR",
            "deregCallbackUri": f"http://{address}/Callback/{supi}/dereg-notify"})
        self.assertEqual(answer.status, 201)

    def told(self, mock):
        return [(request.path, request.body["deregReason"]) for request in wait_for(lambda: mock.seen("POST"))]

    def test_a_move_and_a_removal_reach_the_right_amf_even_after_a_crash(self):
        other = self.site.add("001010000000002")
        self.site.add()
        self.serve()
        first, second = (Mock(self, lambda request: (204, None)) for _ in range(2))
        self.register(first.address, supi=f"imsi-{other}")
        self.register(first.address)
        self.register(second.address, "020041")
        self.assertEqual(self.told(first), [(f"/Callback/{SUPI}/dereg-notify", "UE_INITIAL_REGISTRATION")])
        self.server.kill()
        self.site.run("subscriber", "remove", IMSI)
        self.serve()
        self.assertEqual(self.told(second), [(f"/Callback/{SUPI}/dereg-notify", "SUBSCRIPTION_WITHDRAWN")])

    def test_a_notice_is_repeated_until_it_is_taken(self):
        self.site.add()
        self.serve()
        statuses = [503, 204]
        amf = Mock(self, lambda request: (statuses.pop(0), None))
        self.register(amf.address)
        self.site.run("subscriber", "detach", IMSI)
        wait_for(lambda: not statuses)
        time.sleep(0.5)
        self.assertEqual([reason for _, reason in self.told(amf)], ["REREGISTRATION_REQUIRED"] * 2)

    def test_an_address_that_is_no_peer_is_not_called(self):
        self.site.add()
        self.site.configure("sbi: {peers: [{address: 127.0.0.2}]}")
        self.serve()
        ask, amf = self.amf.ask, Mock(self, lambda request: (204, None))
        self.amf.ask = lambda *arguments: ask(*arguments, "--interface", "127.0.0.2")
        self.register(amf.address)
        self.site.run("subscriber", "detach", IMSI)
        time.sleep(0.5)
        self.assertEqual(amf.requests, [])
        self.assertIn("will not be called: its host is not an IP address under sbi.peers", self.server.log())


class BadInput(SbiTest):
    def test_each_gets_its_problem_and_changes_nothing(self):
        self.site.add()
        self.serve()
        before, ask, challenge = self.site.export(), self.amf.ask, self.amf.challenge
        for answer, *problem in [
            (ask("GET", "/nope"), 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND"),
            (ask("GET", AUSF), 405),
            (ask("GET", "/" + "a" * 3000), 414),
            (ask("GET", AUSF, None, "-H", "x: " + "a" * 20000), 431),
            (ask("POST", AUSF, b"{}", content_type="text/plain"), 415),
            (ask("POST", AUSF, b" " * 40000), 413),
            (ask("POST", AUSF, b""), 400, "INVALID_MSG_FORMAT"),
            (ask("POST", AUSF, b"[" * 30000), 400, "INVALID_MSG_FORMAT"),
            (ask("POST", AUSF, b'{"supiOrSuci": "\xff"}'), 400, "INVALID_MSG_FORMAT"),
            (ask("POST", AUSF, {}), 400, "MANDATORY_IE_MISSING"),
            (challenge(7), 400, "MANDATORY_IE_INCORRECT"),
            (challenge("imsi-1"), 400, "MANDATORY_IE_INCORRECT"),
            (challenge("suci-0-001"), 400, "MANDATORY_IE_INCORRECT"),
            (challenge("suci-0-001-01-0-3-1-00"), 501, "UNSUPPORTED_PROTECTION_SCHEME"),
            (challenge("suci-0-001-01-0-16-1-00"), 400, "MANDATORY_IE_INCORRECT"),
            (challenge("suci-0-001-01-0-2-2-04" + "11" * 77), 400, "MANDATORY_IE_INCORRECT"),
            (ask("GET", "/nudm-sdm/v2/imsi-1/am-data"), 400, "MANDATORY_IE_INCORRECT"),
            (ask("GET", f"/nudm-sdm/v2/{SUPI}"), 400, "MANDATORY_QUERY_PARAM_MISSING"),
            (challenge("suci-0-001-01-0-2-2-02" + "ff" * 45), 403, "INVALID_SCHEME_OUTPUT"),
            (challenge("suci-0-001-01-0-1-1-" + "00" * 45), 403, "INVALID_SCHEME_OUTPUT"),
            (challenge(SUPI, "WLAN"), 400, "MANDATORY_IE_INCORRECT"),
            (challenge(SUPI, NETWORK.replace("mnc001", "mnc002")), 403, "SERVING_NETWORK_NOT_AUTHORIZED"),
            (challenge(SUPI, resynchronizationInfo={"rand": "00"}), 400, "MANDATORY_IE_INCORRECT"),
            (challenge(SUPI, resynchronizationInfo={"rand": "00" * 16, "auts": "00" * 14}), 403, "AUTHENTICATION_REJECTED"),
            (ask("GET", f"/nudm-sdm/v2/{SUPI}/sm-data?single-nssai=%"), 400, "OPTIONAL_QUERY_PARAM_INCORRECT"),
        ]:
            self.assert_problem(answer, *problem)
        self.assertEqual(ask("GET", AUSF + "/1/eap-session").headers["allow"], "POST, DELETE")
        self.assertEqual(self.site.export(), before)

    def test_strangers_and_http_1_are_turned_away(self):
        self.site.configure("sbi: {peers: [{address: 127.0.0.1}]}")
        self.serve()
        for source, sent in ("127.0.0.2", b""), ("127.0.0.1", b"GET / HTTP/1.1\r\nHost: a\r\n\r\n"):
            with socket.create_connection(("127.0.0.1", self.server.ports["sbi"]), 10, (source, 0)) as peer:
                peer.sendall(sent)
                self.assertEqual(bool(peer.makefile("rb").read()), bool(sent))
        self.assertIn("127.0.0.2 is turned away", self.server.log())

    def test_a_peer_that_resets_its_streams_is_cut_off_while_another_is_served(self):
        need_program("h2load")
        self.site.add()
        self.serve()
        body = self.site.write("body", json.dumps({"supiOrSuci": SUPI, "servingNetworkName": NETWORK}))
        load = subprocess.Popen(["h2load", "-n", "2000", "-c", "2", "-m", "100", "-d", body, "-H",
                                 "content-type: application/json", self.amf.base + AUSF], stdout=subprocess.PIPE, text=True)
        frame = lambda kind, flags, stream, data: \
            len(data).to_bytes(3, "big") + bytes([kind, flags]) + stream.to_bytes(4, "big") + data
        path = f"/nudm-sdm/v2/{SUPI}/am-data".encode()
        headers = b"\x82\x86\x01\x01a\x04" + bytes([len(path)]) + path
        with socket.create_connection(("127.0.0.1", self.server.ports["sbi"]), 20) as peer:
            peer.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(4, 0, 0, b"") + b"".join(
                frame(1, 5, stream, headers) + frame(3, 0, stream, bytes([0, 0, 0, 8])) for stream in range(1, 6000, 2)))
            self.assertIn(frame(7, 0, 0, bytes(8))[:9], peer.makefile("rb").read())
        self.assertIn("2000 2xx", load.communicate(timeout=60)[0])
