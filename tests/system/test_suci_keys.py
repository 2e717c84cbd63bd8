"""Keys for concealed identities, and cards that use them. OpenSSL's program is the other side."""
import hashlib
import hmac
import json
import subprocess

from harness import IMSI, SiteTest, need_program

GENERATE = {"A": ("genpkey", "-algorithm", "X25519"),
            "B": ("ecparam", "-name", "prime256v1", "-genkey", "-conv_form", "compressed")}
# What stands before the point in a SubjectPublicKeyInfo.
PUBLIC_PREFIX = {"A": "302a300506032b656e032100",
                 "B": "3039301306072a8648ce3d020106082a8648ce3d030107032200"}
POINT_SIZE = {"A": 32, "B": 33}
# TS 33.501 C.4.3 and C.4.4.
PUBLISHED = {"A": ("c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d",
                   "5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650"),
             "B": ("f1ab1074477ebcc7f554ea1c5fc368b1616730155e0041ac447d6301975fecda",
                   "0272da71976234ce833a6907425867b82e074d44ef907dfb4b3e21c1c2256ebcd1")}


def openssl(*arguments, given=b""):
    need_program("openssl")
    return subprocess.run(["openssl", *map(str, arguments)], input=given, capture_output=True,
                          check=True).stdout


def public_of(pem, profile):
    command = ("pkey",) if profile == "A" else ("ec", "-conv_form", "compressed")
    return openssl(*command, "-pubout", "-outform", "DER", given=pem)[-POINT_SIZE[profile]:].hex()


class Keys(SiteTest):
    def ids(self):
        return [key["id"] for key in self.site.json("suci-key", "list")]

    def test_a_fresh_key_takes_the_lowest_free_id_and_replaces_none(self):
        site = self.site
        before = site.json("suci-key", "list")
        added = [site.json("suci-key", "add"), site.json("suci-key", "add", "--profile", "b", "--id", 255)]
        self.assertEqual([(key["id"], key["profile"]) for key in added], [(3, "A"), (255, "B")])
        site.refuses("already a key 1", "suci-key", "add", "--id", 1)
        self.assertEqual(site.json("suci-key", "list"), before + added)
        site.run("suci-key", "remove", 2)
        site.refuses("no SUCI key 2", "suci-key", "remove", 2)
        self.assertRegex(site.run("suci-key", "add"), "^2 +A +[0-9a-f]{64}$")

    def test_wrong_usage(self):
        for pattern, *words in [("1 to 255", "add", "--id", 0), ("1 to 255", "add", "--id", 256),
                                ("A or B", "add", "--profile", "C"), ("1 to 255", "remove", 0),
                                ("in a file", "add", "--profile", "A", PUBLISHED["A"][0])]:
            self.site.refuses(pattern, "suci-key", *words, status=2)
        self.assertEqual(self.ids(), [1, 2])

    def test_pem_is_read_however_it_was_saved(self):
        for profile, command in GENERATE.items():
            pem = openssl(*command)
            bare = pem[pem.rindex(b"-----BEGIN"):]
            for form in (pem, bare, openssl("pkey", given=pem), pem.decode().encode("utf-16"),
                         b"\xef\xbb\xbf" + pem.replace(b"\n", b"\r\n"), pem.replace(b"\n", b" \n\n  ")):
                key = self.site.json("suci-key", "add", self.site.write("key", form))
                self.assertEqual((key["profile"], key["public"]), (profile, public_of(pem, profile)))

    def test_hex_needs_its_profile(self):
        for profile, (private, public) in PUBLISHED.items():
            self.site.refuses("needs --profile", "suci-key", "add", "-", input=private)
            added = self.site.run("suci-key", "add", "-", "--profile", profile, input=private + "\r\n")
            self.assertEqual(added.split()[1:], [profile, public])

    def test_other_files_are_refused(self):
        pem = openssl(*GENERATE["A"])
        for pattern, content in [
                ("of profile A", pem), ("more than one", pem + pem), ("damaged", pem[:60]),
                ("no private key", openssl("pkey", "-pubout", given=pem)),
                ("encrypted", openssl("pkey", "-aes128", "-passout", "pass:word", given=pem)),
                ("neither", openssl("genpkey", "-algorithm", "ED25519")),
                ("neither", openssl("ecparam", "-name", "secp256k1", "-genkey")),
                ("out of range", "00" * 32), ("out of range", "ff" * 32),
                ("64 hex digits", "ab" * 31), ("is empty", "")]:
            self.site.refuses(pattern, "suci-key", "add", self.site.write("key", content), "--profile", "B")
        self.assertEqual(self.ids(), [1, 2])

    def test_changes_beside_a_server_survive_a_restore(self):
        site = self.site
        card, server = site.card(scheme="alias"), site.serve()
        site.run("suci-key", "add", "--id", 200)
        site.run("suci-key", "remove", 1)
        self.assertTrue(site.attach(card, server)[-1]["attached"])
        kept = site.json("suci-key", "list")
        self.assertEqual(self.ids(), [2, 200])
        site.run("backup", "backup")
        site.run("suci-key", "remove", 200)
        site.run("suci-key", "add", "--id", 100)
        site.run("restore", "backup")
        server.stop()
        self.assertEqual(site.json("suci-key", "list"), kept)


class Cards(SiteTest):
    def reveal(self, suci, key_file, profile):
        output, size = bytes.fromhex(suci.split("-")[-1]), POINT_SIZE[profile]
        point, text, tag = output[:size], output[size:-8], output[-8:]
        peer = self.site.write("peer", bytes.fromhex(PUBLIC_PREFIX[profile]) + point)
        shared = openssl("pkeyutl", "-derive", "-inkey", key_file, "-peerkey", peer, "-peerform", "DER")
        keys, mac_key = (hashlib.sha256(shared + bytes([0, 0, 0, n]) + point).digest() for n in (1, 2))
        self.assertEqual(tag, hmac.digest(mac_key, text, "sha256")[:8])
        msin = openssl("enc", "-aes-128-ctr", "-K", keys[:16].hex(), "-iv", keys[16:].hex(), given=text)
        return "".join(suci.split("-")[2:4]) + msin[::-1].hex()[::-1]

    def test_a_card_conceals_its_present_alias_afresh_each_time(self):
        site, server = self.site, self.site.serve()
        for scheme, (profile, command) in enumerate(GENERATE.items(), 1):
            key_file = site.write("key", openssl(*command))
            key_id = site.json("suci-key", "add", key_file)["id"]
            imsi = site.add(f"00101000000000{scheme}", "--scheme", "alias", "--random-keys")
            site.run("card", "issue", imsi, "-o", profile, "--suci-key", key_id)
            site.attach(profile, server, "--count", 2)
            first, second = (site.run("card", "identity", profile, "--suci") for _ in range(2))
            self.assertNotEqual(first, second)
            self.assertRegex(first, f"^suci-0-001-01-0-{scheme}-{key_id}-")
            self.assertEqual(self.reveal(first, key_file, profile), site.run("card", "identity", profile))

    def test_the_default_is_the_lowest_key_and_zero_is_the_null_scheme(self):
        site, clear = self.site, "suci-0-001-01-0-0-0-" + IMSI[5:]
        site.add()
        site.refuses("no SUCI key 9", "card", "issue", IMSI, "-o", "card", "--suci-key", 9)
        site.run("card", "issue", IMSI, "-o", "card", "--suci-key", 0)
        self.assertEqual(site.json("card", "identity", "card", "--suci"), {"identity": clear})
        for key in site.json("suci-key", "list"):
            card = json.loads(site.card().read_text())
            self.assertEqual([card["suci_key_id"], card["suci_profile"], card["suci_public"]],
                             [key["id"], key["profile"], key["public"]])
            site.run("suci-key", "remove", key["id"])
        self.assertEqual(site.run("card", "identity", site.card(), "--suci"), clear)

    def test_a_damaged_key_never_falls_back_on_the_null_scheme(self):
        card = json.loads(self.site.card(scheme="plain").read_text())
        for name, value in [("suci_key_id", None), ("suci_key_id", 256), ("suci_profile", None),
                            ("suci_public", "abcd"), ("suci_public", "00" * 32)]:
            changed = {key: kept for key, kept in {**card, name: value}.items() if kept is not None}
            self.site.refuses(name, "card", "identity", self.site.write("card", json.dumps(changed)), "--suci")

    def test_an_identity_that_is_no_imsi_has_no_suci(self):
        self.site.refuses("does not fit", "card", "identity", self.site.card(scheme="dmsi"), "--suci")
