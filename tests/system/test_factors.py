"""Cards under a password and a fingerprint."""
import hashlib
import hmac
import json
import os
import pty
import random
import resource
import signal
import subprocess
import termios
import time
from concurrent.futures import ThreadPoolExecutor

import test_reader
from harness import AKALIAS, IMSI, K, SiteTest

PASSWORD = "correct hörse"
FINGER = random.Random(1).randbytes(256)
OTHER_FINGER = random.Random(2).randbytes(256)
JUNK = ["00" * 16] * 2
NO_TERMINAL = {"stdin": subprocess.DEVNULL}


def noisy(share):
    flips = sum(1 << bit for bit in random.Random(3).sample(range(2048), round(2048 * share)))
    return (int.from_bytes(FINGER, "big") ^ flips).to_bytes(256, "big")


def xor(a, b):
    size = max(len(a), len(b))
    return bytes(x ^ y for x, y in zip(a.ljust(size, b"\0"), b.ljust(size, b"\0")))


def h0(data):
    return hashlib.sha256(data).digest()[:16]


class FactorTest(SiteTest):
    def factors(self, password=PASSWORD + "\n", finger=FINGER):
        given = {"password-file": password, "template": finger}
        return [word for name, value in given.items() if value is not None
                for word in (f"--{name}", self.site.write(name, value))]

    def refuses(self, pattern, card, *factors, command=("card", "identity")):
        before = card.read_bytes()
        done = self.site.refuses(pattern, *command, card, *factors, **NO_TERMINAL)
        self.assertNotIn("correct", done.stderr)
        self.assertEqual((done.stdout, card.read_bytes()), ("", before))


class Sealed(FactorTest):
    def setUp(self):
        super().setUp()
        self.card = self.site.card(scheme="alias")
        self.clear = json.loads(self.card.read_text())
        self.site.run("card", "seal", self.card, *self.factors())

    def assert_opens(self, *factors):
        self.assertEqual(self.site.run("card", "identity", self.card, *factors), self.clear["identity"])

    def test_it_attaches_and_stays_sealed(self):
        attaches = self.site.attach(self.card, self.site.serve(), "--count", 3, *self.factors())
        self.assertEqual(len({each["identity"] for each in attaches if each["attached"]}), 3)
        for secret in (IMSI, attaches[-1]["identity"], *map(self.clear.get, ("k", "opc", "k_group"))):
            self.assertNotIn(secret, self.card.read_text())
            self.assertNotIn(secret.encode().hex(), self.card.read_text())
        self.assertEqual(self.card.stat().st_mode & 0o777, 0o600)

    def test_unsealing_gives_the_card_back(self):
        self.refuses("already sealed", self.card, *self.factors(), command=("card", "seal"))
        self.site.run("card", "unseal", self.card, *self.factors())
        self.assertEqual(json.loads(self.card.read_text()), self.clear)
        self.refuses("not sealed", self.card, command=("card", "unseal"))
        self.refuses("needs a password", self.card, command=("card", "seal"))
        self.card.write_text(json.dumps({**self.clear, "note": "x" * 40000}))
        self.refuses("too large to seal", self.card, *self.factors(), command=("card", "seal"))

    def test_a_wrong_or_missing_factor_is_named(self):
        self.refuses("password is wrong", self.card, *self.factors("correct horse"))
        self.refuses("fingerprint does not match", self.card, *self.factors(finger=OTHER_FINGER))
        self.refuses(r"needs its password \(--password-file\)$", self.card, *self.factors(None))
        self.refuses("needs its fingerprint", self.card, *self.factors(finger=None))
        for command in (["attach"], ["card", "serve", "--supplicant", "none"], ["card", "image", "-o", "flash"]):
            self.refuses("--password-file.* and .*--template", self.card, command=command)

    def test_a_noisy_finger_opens_it_up_to_a_point(self):
        self.assert_opens(*self.factors(finger=noisy(0.1)))
        self.refuses("too poor a reading", self.card, *self.factors(finger=noisy(0.3)))

    def test_files_saved_on_windows_work(self):
        lines = FINGER.hex("\n", 32).upper().replace("\n", "\r\n")
        for encoding in ("utf-16", "utf-8-sig"):
            self.assert_opens(*self.factors(f"{PASSWORD} \r\n".encode(encoding), lines.encode(encoding)))

    def test_bad_factor_files_are_named(self):
        for pattern, password in [("is empty", ""), ("is empty", "\r\n"), ("one line", "a\nb"),
                                  ("256 bytes", "x" * 257), ("UTF-8", PASSWORD.encode("cp1252"))]:
            self.refuses(f"password-file.*{pattern}", self.card, *self.factors(password))
        for finger in (b"", FINGER[1:], FINGER + b"\n", FINGER[:128].hex(), FINGER.hex() + "00"):
            self.refuses("template is not a template", self.card, *self.factors(finger=finger))
        self.refuses("cannot open absent", self.card, "--password-file", "absent")

    def test_a_damaged_file_is_named_and_left_alone(self):
        whole = json.loads(self.card.read_text())
        flipped = [("damaged", {name: f"{int(whole[name][0], 16) ^ 1:x}{whole[name][1:]}"})
                   for name in ("card", "salt", "helper")]
        for pattern, change in flipped + [
                ("damaged", {"card": "00"}), ("damaged", {"card": None}), ("damaged", {"passes": 1}),
                ("damaged", {"helper": None}), ("helper must be 510", {"helper": "00"}),
                ("salt must be 32", {"salt": 7}), ("memory_kib must be", {"memory_kib": 2**32 + 65536}),
                ("passes must be", {"passes": 10**6}), ("lanes must be", {"lanes": 0}),
                ("kdf must be", {"kdf": "md5"}), ("newer akalias", {"sealed_format": 2})]:
            self.refuses(pattern, self.site.write("bad", json.dumps({**whole, **change})), *self.factors())
        self.refuses("not valid JSON", self.site.write("bad", json.dumps(whole)[:900]), *self.factors())

    def test_a_failed_save_leaves_it_whole(self):
        self.site.refuses("cannot write", "card", "auth", self.card, *JUNK, *self.factors(),
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)))
        self.assert_opens(*self.factors())

    def test_users_at_the_same_time_never_get_the_same_token(self):
        command = ["card", "auth", self.card, *JUNK, *self.factors()]
        with ThreadPoolExecutor(3) as pool:
            self.assertEqual(len(set(pool.map(lambda _: self.site.run(*command), range(6)))), 6)

    def test_a_reader_does_not_wait_for_argon2id_at_each_command(self):
        started = time.monotonic()
        reader = test_reader.Reader(self, self.card, *self.factors())
        ready = time.monotonic()
        self.assertEqual(reader.identity(), self.clear["identity"])
        self.assertEqual({reader.send("00a4000c023f00") for _ in range(100)}, {"9000"})
        self.assertLess(time.monotonic() - ready, 20 * (ready - started))

    def test_an_image_can_be_made(self):
        self.site.run("card", "image", self.card, "-o", "flash", *self.factors())
        self.assertIn(bytes.fromhex(self.clear["k"]), (self.site.scratch / "flash").read_bytes())


class Typed(FactorTest):
    def type(self, answers, *arguments):
        """None is an interrupt. Returns the exit status."""
        master, slave = pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, slave)
        with subprocess.Popen([AKALIAS, *arguments], stdin=slave, stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE) as process:
            for answer in answers:
                self.assertRegex(os.read(process.stderr.fileno(), 100), b"(assword|again): $")
                self.assertFalse(termios.tcgetattr(slave)[3] & termios.ECHO)
                if answer is None:
                    process.send_signal(signal.SIGINT)
                else:
                    os.write(master, f"{answer}\n".encode())
            process.communicate(timeout=60)
        self.assertTrue(termios.tcgetattr(slave)[3] & termios.ECHO)
        return process.returncode

    def test_a_password_is_asked_for_without_echo(self):
        card = self.site.card(scheme="alias")
        self.assertEqual(self.type([], "card", "identity", card), 0)
        self.assertEqual(self.type([PASSWORD, "slip"], "card", "seal", card), 1)
        self.assertEqual(self.type([PASSWORD, PASSWORD], "card", "seal", card), 0)
        for answer, status in [(PASSWORD, 0), ("wrong", 1), ("", 1), (None, -signal.SIGINT)]:
            self.assertEqual(self.type([answer], "card", "identity", card), status)
        self.assertRegex(self.site.run("card", "identity", card, *self.factors(finger=None)), r"^\d{15}$")


class Issued(FactorTest):
    def issue(self, scheme, *factors):
        self.site.add(IMSI, "--scheme", scheme)
        self.site.run("card", "issue", IMSI, "-o", "card", *factors)
        return self.site.scratch / "card"

    def test_other_schemes_are_sealed_and_keep_their_key(self):
        card = self.issue("plain", *self.factors(finger=None))
        self.refuses("needs its password", card)
        self.assertEqual(self.site.run("card", "identity", card, *self.factors(finger=None)), IMSI)
        self.assertEqual(self.site.export()[IMSI]["k"], K)

    def test_hmsi_follows_equations_21_to_23(self):
        envelope = json.loads(self.issue("hmsi", *self.factors()).read_text())
        helper = bytes.fromhex(envelope["helper"])
        k0 = h0(xor(PASSWORD.encode(), hmac.digest(xor(helper, FINGER)[:16], helper, "sha256")))
        self.assertEqual(self.site.export()[IMSI]["k"], k0.hex())
        self.assertEqual(envelope["rmsi"], xor(bytes.fromhex(f"1{IMSI}".zfill(32)), h0(k0)).hex())

    def test_hmsi_attaches_with_all_three_factors_and_no_fewer(self):
        card = self.issue("hmsi", *self.factors())
        first = card.read_text()
        server = self.site.serve("--allow-unsafe-schemes", listen=("radius",))
        attach = ["attach", "--via", f"radius://127.0.0.1:{server.ports['radius']}"]
        self.refuses("password is wrong", card, *self.factors("guess"), command=attach)
        self.refuses("does not match", card, *self.factors(finger=OTHER_FINGER), command=attach)
        self.refuses("needs its fingerprint", card, *self.factors(finger=None), command=attach)
        attaches = [each for share in (0, 0.05, 0.1)
                    for each in self.site.json(*attach, card, *self.factors(finger=noisy(share)))]
        self.assertEqual(len({each["identity"] for each in attaches if each["attached"]}), 3)
        last = card.read_text()
        self.site.run("card", "unseal", card, *self.factors())
        clear = json.loads(card.read_text())
        self.assertEqual(clear["identity"], IMSI)
        for secret in (IMSI, clear["k"], self.site.export()[IMSI]["k"]):
            self.assertNotIn(secret, first + last)
        self.assertTrue(self.site.json(*attach, card)[0]["attached"])

    def test_hmsi_keeps_its_key_unless_it_gets_both_factors(self):
        card = self.issue("hmsi")
        self.assertEqual(json.loads(card.read_text())["k"], K)
        self.refuses("needs --template", card, *self.factors(finger=None),
                     command=("card", "issue", IMSI, "--force", "-o"))
        self.assertEqual(self.site.export()[IMSI]["k"], K)
