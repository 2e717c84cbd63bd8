"""A PostgreSQL of the tests' own. As a program, it runs a command with $AKALIAS_TEST_DATABASE set."""
import contextlib
import glob
import itertools
import os
import pwd
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_found = sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb")) or [shutil.which("initdb")]
PROGRAMS = _found[-1] and Path(_found[-1]).resolve().parent
FOR_TESTS = {"fsync": "off", "shared_buffers": "16MB", "max_connections": 30}


def _account():
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


class Postgres:
    """A primary, or a standby of one. Closing it removes everything."""

    def __init__(self, primary=None, settings=FOR_TESTS, parent=None):
        self.scratch = Path(tempfile.mkdtemp(prefix="akalias-postgres-", dir=parent))
        self.data, self.settings, self.process, self.port = self.scratch / "data", settings, None, None
        self.password = primary.password if primary else "pw" + os.urandom(8).hex()
        self.names = (f"site{number}" for number in itertools.count())
        try:
            if account := _account():
                os.chown(self.scratch, account["user"], account["group"])
            if primary:
                self._run("pg_basebackup", "-d", primary.url(), "-D", self.data, "-R", "-c", "fast", "-N")
            else:
                self._run("sh", "-c", 'printf %s "$PGPASSWORD" >password')
                self._run("initdb", "-D", self.data, "-U", "akalias", "-A", "scram-sha-256", "-N",
                          "--pwfile=password", "--no-locale")
            self.start()
        except BaseException:
            self.close()
            raise

    def _options(self):
        environment = {"PATH": f"{PROGRAMS}:{os.defpath}", "PGPASSWORD": self.password}
        return {"cwd": self.scratch, "env": environment, **_account()}

    def _run(self, *command):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120,
                              **self._options())
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def _status(self):
        """The lines of postmaster.pid."""
        with contextlib.suppress(FileNotFoundError):
            return [line.strip() for line in (self.data / "postmaster.pid").read_text().splitlines()]
        return []

    def _start_on(self, port):
        settings = {"port": port, "listen_addresses": "127.0.0.1", "unix_socket_directories": "",
                    "dynamic_shared_memory_type": "mmap", "wal_retrieve_retry_interval": "100ms",
                    "wal_keep_size": "256MB", **self.settings}
        with open(self.scratch / "log", "ab") as log:
            self.process = subprocess.Popen(
                ["postgres", "-D", self.data, *(f"--{name}={value}" for name, value in settings.items())],
                stdout=log, stderr=log, **self._options())
        while self.process.poll() is None and self._status()[7:] != ["ready"]:
            time.sleep(0.01)
        return self.process.poll() is None

    def start(self):
        """Its port is below those that the kernel hands out, so it is still free for a restart."""
        for _ in range(10):
            port = self.port or random.SystemRandom().randrange(20000, 32000)
            if self._start_on(port):
                self.port = port
                return
        raise AssertionError((self.scratch / "log").read_text())

    def url(self, name="postgres", *others):
        hosts = ",".join(f"127.0.0.1:{server.port}" for server in (self, *others))
        return f"postgresql://akalias:{self.password}@{hosts}/{name}"

    def _psql(self, name):
        return ["psql", "-XAtq", "-h", "127.0.0.1", "-p", str(self.port), "-U", "akalias", "-d", name]

    def sql(self, statement, name="postgres"):
        return self._run(*self._psql(name), "-c", statement)

    def open_session(self, name):
        """It runs what is written to its standard input."""
        return subprocess.Popen(self._psql(name), stdin=subprocess.PIPE, text=True, **self._options())

    def new_database(self):
        name = next(self.names)
        self.sql(f"CREATE DATABASE {name}")
        return name

    def wait_until(self, question):
        deadline = time.monotonic() + 60
        while self.sql(question) != "t":
            assert time.monotonic() < deadline, question

    def make_standby_synchronous(self):
        self.sql("ALTER SYSTEM SET synchronous_standby_names = '*'")
        self.sql("SELECT pg_reload_conf()")
        self.wait_until("SELECT count(*) = 1 FROM pg_stat_replication WHERE sync_state = 'sync'")

    def promote(self):
        assert self.sql("SELECT pg_promote()") == "t"

    def signal_all(self, number):
        """Each of its processes has a session of its own. Stopped, it cannot start another."""
        pid = self.process.pid
        os.kill(pid, signal.SIGSTOP)
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(ProcessLookupError, FileNotFoundError):
                if (entry / "stat").read_bytes().rpartition(b")")[2].split()[1] == b"%d" % pid:
                    os.kill(int(entry.name), number)
        os.kill(pid, number)

    def kill(self):
        if self.process and self.process.poll() is None:
            shared_memory = self._status()[6].split()[1]
            self.signal_all(signal.SIGKILL)
            self.process.wait()
            subprocess.run(["ipcrm", "-m", shared_memory], capture_output=True)
            (self.data / "postmaster.pid").unlink()

    def close(self):
        self.kill()
        shutil.rmtree(self.scratch, ignore_errors=True)


def main():
    if not PROGRAMS and os.environ.get("CI"):
        sys.exit("PostgreSQL is missing")
    with contextlib.ExitStack() as stack:
        url = stack.enter_context(contextlib.closing(Postgres())).url() if PROGRAMS else ""
        return subprocess.run(sys.argv[1:], env={**os.environ, "AKALIAS_TEST_DATABASE": url}).returncode


if __name__ == "__main__":
    sys.exit(main())
