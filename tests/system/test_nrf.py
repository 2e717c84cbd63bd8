"""Registration with an NRF (TS 29.510 5.2.2), against a mock."""
import socket
import time
import uuid

from h2c import SILENCE
from harness import Site, SiteTest, wait_for
from nrf import HEARTBEAT, Nrf

INSTANCES = "/nnrf-nfm/v1/nf-instances/"


class Registration(SiteTest):
    def serve(self, *nrfs, more="", site=None):
        site = site or self.site
        site.configure("sbi: {nrf: [%s]%s}" % (", ".join(f'"{nrf.address}"' for nrf in nrfs), more))
        return site.serve(listen=("sbi",))

    def test_three_functions_register_beat_in_time_and_leave(self):
        nrf = Nrf(self)
        server = self.serve(nrf)
        offered = {}
        for path, profile in nrf.wait().items():
            self.assertEqual(path, INSTANCES + profile["nfInstanceId"])
            self.assertEqual(uuid.UUID(profile["nfInstanceId"]).version, 4)
            self.assertEqual((profile["nfStatus"], profile["ipv4Addresses"]), ("REGISTERED", ["127.0.0.1"]))
            for service in profile["nfServices"]:
                self.assertEqual(service["ipEndPoints"],
                                 [{"ipv4Address": "127.0.0.1", "port": server.ports["sbi"]}])
            offered[profile["nfType"]] = [f"{s['serviceName']}/{s['versions'][0]['apiVersionInUri']}"
                                          for s in profile["nfServices"]]
        self.assertEqual(offered, {"AUSF": ["nausf-auth/v1"],
                                   "UDM": ["nudm-ueau/v1", "nudm-uecm/v1", "nudm-sdm/v2"],
                                   "PCF": ["npcf-am-policy-control/v1", "npcf-smpolicycontrol/v1"]})
        wait_for(lambda: len(nrf.seen("PATCH")) >= 6)
        for path in nrf.profiles:
            put, first, second = [request for request in nrf.requests if request.path == path][:3]
            self.assertLess(max(first.time - put.time, second.time - first.time), HEARTBEAT)
            self.assertEqual(first.body, [{"op": "replace", "path": "/nfStatus", "value": "REGISTERED"}])
            self.assertEqual(first.headers["content-type"], "application/json-patch+json")
        server.stop()
        self.assertEqual((nrf.profiles, len(nrf.seen("PUT"))), ({}, 3))
        self.assertEqual(server.log().count("nrf: registered"), 1)

    def test_ids_survive_a_restart_and_differ_between_sites_and_addresses(self):
        def register(address, site=None):
            nrf = Nrf(self)
            server = self.serve(nrf, more=f', advertise: ["{address}"]', site=site)
            profiles = nrf.wait()
            server.stop()
            return profiles

        first = register("core.example:80")
        self.assertEqual({profile["fqdn"] for profile in first.values()}, {"core.example"})
        self.assertEqual(register("core.example:80"), first)
        self.assertFalse(register("core.example:80", Site(self)).keys() & first.keys())
        other = register("[2001:db8::1]:80")
        self.assertFalse(other.keys() & first.keys())
        self.assertEqual([profile["ipv6Addresses"] for profile in other.values()], [["2001:db8::1"]] * 3)

    def test_it_registers_again_when_forgotten(self):
        nrf = Nrf(self)
        self.serve(nrf)
        before = nrf.wait()
        nrf.profiles.clear()
        self.assertEqual(nrf.wait(), before)

    def test_heartbeats_share_a_connection_that_the_nrf_may_close(self):
        nrf = Nrf(self)
        server = self.serve(nrf)
        wait_for(lambda: len(nrf.seen("PATCH")) >= 6)
        self.assertEqual(len(nrf.connections), 1)
        nrf.connections[0].shutdown(socket.SHUT_RDWR)
        wait_for(lambda: len(nrf.seen("PATCH")) >= 12)
        self.assertEqual((len(nrf.connections), len(nrf.seen("PUT"))), (2, 3))
        self.assertNotIn("nrf: lost", server.log())

    def test_it_waits_for_an_nrf_and_reports_each_outage_once(self):
        nrf = Nrf(self, listening=False)
        server = self.serve(nrf)
        server.wait_for_log("nrf: cannot register")
        nrf.listen()
        server.wait_for_log("nrf: registered")
        nrf.trouble = 503, {"cause": "NF_CONGESTION"}
        wait_for(lambda: len(nrf.seen("PUT")) >= 5)
        nrf.profiles.clear()
        nrf.trouble = None
        server.wait_for_log("nrf: registered", 2)
        self.assertEqual(len(nrf.profiles), 3)
        self.assertEqual([server.log().count(text) for text in ("cannot register", "503 NF_CONGESTION")], [1, 1])

    def test_the_first_nrf_that_answers_is_used(self):
        down, second, third = Nrf(self, listening=False), Nrf(self), Nrf(self)
        self.serve(down, second, third)
        profiles = second.wait()
        self.assertEqual(third.requests, [])
        second.trouble = 500, None
        self.assertEqual(third.wait(), profiles)

    def test_a_silent_nrf_does_not_hold_up_the_shutdown(self):
        nrf = Nrf(self)
        server = self.serve(nrf)
        server.wait_for_log("nrf: registered")
        nrf.trouble = SILENCE
        began = time.monotonic()
        server.stop()
        self.assertLess(time.monotonic() - began, 4)
        self.assertNotIn("nrf: deregistered", server.log())

    def test_a_wildcard_is_never_advertised(self):
        nrf = Nrf(self)
        server = self.serve(nrf, more=', advertise: ["0.0.0.0:7777"]')
        server.stop()
        self.assertRegex(server.log(), "error: nrf: .*sbi.advertise")
        self.assertEqual(nrf.requests, [])
