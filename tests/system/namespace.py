"""For peers that listen on every address or on fixed ports: a network of the test's own."""
import os
import subprocess
import sys

from harness import need

SET_UP = "ip link set lo up && mount -t tmpfs none /run && exec \"$@\""


def isolated(test_method):
    def run(self):
        if os.environ.get("AKALIAS_ISOLATED"):
            return test_method(self)
        unshare = ["unshare", "-n", "-m"] + ["-r"] * (os.geteuid() != 0) + ["sh", "-c", SET_UP, "sh"]
        need(subprocess.run([*unshare, "true"], capture_output=True).returncode == 0, "unshare -n -m")
        done = subprocess.run([*unshare, sys.executable, "-B", "-m", "unittest", self.id()], text=True,
                              env={**os.environ, "AKALIAS_ISOLATED": "1"}, capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        need("skipped=" not in done.stderr, "a peer")

    return run
