"""The published schemes on the real server."""
import re

import test_wifi_peers
from harness import IMSI, SiteTest

WEAKNESSES = {"vmsi": "48 bits", "mmsi": "next pseudonym", "mmsi-otp": "locks that card out",
              "dmsi": "linked by the RIC", "hmsi": "recovers the IMSI"}
UNSAFE = "--allow-unsafe-schemes"


class Published(SiteTest):
    def cards(self, *schemes):
        return {scheme: self.site.card(f"{IMSI[:-1]}{n}", scheme) for n, scheme in enumerate(schemes)}

    def attach_twice(self, card, url):
        attempts = self.site.json("attach", card, "--via", url, "--count", 2)
        return [attempt["identity"] for attempt in attempts]

    def test_over_s6a(self):
        for scheme, card in self.cards("vmsi", "mmsi", "mmsi-otp").items():
            with self.subTest(scheme):
                server = self.site.serve()
                self.site.refuses(f"5012.*{scheme} is not served here.*{WEAKNESSES[scheme]}",
                                  "attach", card, "--via", server.url)
                server.stop()
                shown = []
                for _ in range(2):
                    server = self.site.serve(UNSAFE)
                    shown += self.attach_twice(card, server.url)
                    server.kill()
                self.assertEqual(len(set(shown)), 4)
                self.assertEqual([identity for identity in shown if IMSI[:-1] in identity], [])

    def test_over_5g(self):
        cards = self.cards("vmsi", "mmsi", "mmsi-otp")
        unsafe, safe = (f"sbi://127.0.0.1:{self.site.serve(*flags, listen=('sbi',)).ports['sbi']}"
                        for flags in ([UNSAFE], []))
        for scheme, card in cards.items():
            with self.subTest(scheme):
                self.site.refuses(f"403.*{scheme} is not served here", "attach", card, "--via", safe)
                shown = self.attach_twice(card, unsafe) + self.attach_twice(card, unsafe)
                self.assertEqual(len({identity for identity in shown if IMSI[:-1] not in identity}), 4)

    def test_over_radius_with_their_state_in_the_store(self):
        for scheme, card in self.cards("dmsi", "hmsi").items():
            with self.subTest(scheme):
                server = self.site.serve(listen=("radius",))
                url = "radius://127.0.0.1:%d"
                self.site.refuses("Access-Reject", "attach", card, "--via", url % server.ports["radius"])
                self.assertRegex(server.log(), f"{scheme} is not served here.*{WEAKNESSES[scheme]}")
                server.stop()
                shown = []
                for _ in range(2):
                    server = self.site.serve(UNSAFE, listen=("radius",))
                    shown += self.attach_twice(card, url % server.ports["radius"])
                    server.kill()
                self.assertEqual(len(set(shown)), 4)

    def test_no_interface_takes_a_bare_imsi_or_ecdh5g(self):
        cards = self.cards("dmsi", "hmsi", "ecdh5g", "ecdh5g-fixed")
        server = self.site.serve(UNSAFE)
        for scheme, card in cards.items():
            with self.subTest(scheme):
                self.site.refuses("only in the lab" if "ecdh" in scheme else "EAP|5001",
                                  "attach", card, "--via", server.url)

    insert = test_wifi_peers.EapolTest.insert
    prepare = test_wifi_peers.EapolTest.prepare
    join = test_wifi_peers.EapolTest.join
    assert_joins = test_wifi_peers.EapolTest.assert_joins

    def test_under_eapol_test(self):
        self.site.configure("allow_unsafe_schemes: true")
        self.prepare(through_reader=False)
        for scheme, card in self.cards("vmsi", "mmsi", "dmsi", "hmsi").items():
            with self.subTest(scheme):
                self.insert(card)
                shown = []
                for method in test_wifi_peers.METHODS * 2:
                    self.assert_joins(method, "-r", "1")
                    self.assertEqual(self.log.count("subtype Reauthentication"), 1)
                    shown.append(self.shown[0][1:])
                self.assertEqual(len(set(shown)), 4)
                self.assertEqual({len(identity) for identity in shown},
                                 {{"dmsi": 45, "hmsi": 32}.get(scheme, 15)})
        self.assertNotIn(IMSI[:-1].encode(), self.capture.pcap())

    def test_hmsi_uses_its_other_vectors_under_pseudonyms(self):
        self.site.configure("allow_unsafe_schemes: true\nhmsi_vectors: 3")
        self.prepare(through_reader=False)
        self.insert(self.cards("hmsi")["hmsi"])
        settings, asked = "", []
        for _ in range(5):
            self.assert_joins("AKA'", "-S", settings=settings)
            asked.append(bool(re.search("AT_(PERMANENT|FULLAUTH)_ID_REQ", self.log)))
            settings = "\n".join(re.findall(r"anonymous_identity=.*", (self.site.scratch / "peer.conf").read_text()))
        self.assertEqual(asked[1:], [False, False, True, False])
