"""Runs the real program on scratch directories."""
import contextlib
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FORMATS = ROOT / "tests/data/formats"
PEERS = ROOT / "tests/peers"
AKALIAS = os.environ.get("AKALIAS", str(ROOT / "build/akalias"))
os.environ["PATH"] += ":/usr/sbin:/sbin"

IMSI = "001010000000001"
K = "465b5ce8b199b49faa5f0a2ee238a6bc"
OP = "cdc202d5123e20f62b6d676ac72cb318"
OPC = "cd63cb71954a9f4e48a5994e37a02baf"


def wait_for(condition, seconds=20, explain=None):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(explain.read_text(errors="replace")[-5000:] if explain else "it never held")
        time.sleep(0.01)
    return result


def need(available, what):
    if not available:
        if os.environ.get("CI"):
            raise AssertionError(f"{what} is missing")
        raise unittest.SkipTest(f"{what} is missing")


def need_program(*names):
    for name in names:
        need(shutil.which(name), name)


class Server:
    def __init__(self, site, *arguments, listen=("s6a",), **popen):
        self.log_path = site.scratch / f"log-{time.monotonic_ns()}"
        choices = [word for name in listen for word in ("--listen", f"{name}=127.0.0.1:0")]
        with open(self.log_path, "wb") as log:
            self.process = subprocess.Popen(
                [AKALIAS, "-C", site.directory, "serve", *choices, *arguments],
                stdout=subprocess.PIPE, stderr=log, **popen)
        site.test.addCleanup(self.stop)
        assert self.process.stdout.readline() == b"ready\n", self.log()
        self.ports = {name: int(port) for name, port in
                      re.findall(r"(\w+): listening on \S+ port (\d+)", self.log())}
        self.port = self.ports.get("s6a")
        self.url = f"s6a://127.0.0.1:{self.port}"

    def log(self):
        return self.log_path.read_text()

    def wait_for_log(self, text, count=1):
        wait_for(lambda: self.log().count(text) >= count, explain=self.log_path)

    def reload(self):
        """Returns what it logged."""
        before = len(self.log())
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: re.search("reloaded peers|not reloaded", self.log()[before:]), explain=self.log_path)
        return self.log()[before:]

    @contextlib.contextmanager
    def disk_full(self):
        usual = resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (4096, -1))
        yield
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, usual)

    def stop(self):
        """A crash, or a sanitizer's report, fails whichever test started the server."""
        if self.process.stdout.closed:
            return
        self.process.terminate()
        self.process.stdout.close()
        assert self.process.wait(20) == 0, self.log()

    def kill(self):
        self.process.kill()
        self.process.stdout.close()
        self.process.wait()


class Site:
    def __init__(self, test, *init_arguments):
        self.test = test
        self.scratch = Path(tempfile.mkdtemp(prefix="akalias-test-"))
        test.addCleanup(shutil.rmtree, self.scratch)
        self.directory = self.scratch / "data"
        self.run("init", *init_arguments)

    def call(self, *arguments, **options):
        return subprocess.run([AKALIAS, "-C", self.directory, *map(str, arguments)],
                              capture_output=True, text=True, timeout=120, cwd=self.scratch,
                              **options)

    def run(self, *arguments, **options):
        done = self.call(*arguments, **options)
        assert done.returncode == 0, f"{arguments}: {done.returncode}: {done.stderr}"
        return done.stdout.strip()

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json"))

    def refuses(self, pattern, *arguments, status=1, **options):
        done = self.call(*arguments, **options)
        self.test.assertEqual(done.returncode, status, done.stderr)
        self.test.assertRegex(done.stderr, pattern)
        self.test.assertNotRegex(done.stderr, "[0-9a-fA-F]{30}|Sanitizer|runtime error")
        return done

    def write(self, name, content):
        path = self.scratch / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def configure(self, text):
        (self.directory / "akalias.yaml").write_text(text)

    def add(self, imsi=IMSI, *options):
        keys = () if "--random-keys" in options else ("--k", K, "--opc", OPC)
        self.run("subscriber", "add", imsi, *keys, *options)
        return imsi

    def card(self, imsi=IMSI, scheme=None):
        """With a scheme, adds the subscriber too."""
        if scheme:
            self.add(imsi, "--scheme", scheme, "--random-keys", "--msisdn", "99900012345")
        path = self.scratch / f"{imsi}-{time.monotonic_ns()}.card"
        self.run("card", "issue", imsi, "-o", path)
        return path

    def export(self):
        lines = self.run("export", "--with-keys", "--json").splitlines()
        return {row["imsi"]: row for row in map(json.loads, lines)}

    def serve(self, *arguments, **options):
        return Server(self, *arguments, **options)

    def start(self, *command):
        """Somebody else's daemon. Returns the path of its log."""
        log = self.scratch / f"{command[0]}-{time.monotonic_ns()}.log"
        with open(log, "wb") as output:
            process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT)
        self.test.addCleanup(process.wait)
        self.test.addCleanup(process.terminate)
        return log

    def serve_card(self, card, *options):
        process = subprocess.Popen([AKALIAS, "card", "serve", card, *map(str, options)],
                                   stderr=subprocess.PIPE, text=True)

        def stop():
            process.terminate()
            log = process.communicate()[1]
            assert process.returncode == 0, log

        self.test.addCleanup(stop)
        assert "info" in process.stderr.readline()

    def secret(self):
        return (self.directory / "radius.secret").read_text().strip()

    def attach(self, card, server, *options):
        return self.json("attach", card, "--via", server.url, *options)


class SiteTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.site = Site(self)
