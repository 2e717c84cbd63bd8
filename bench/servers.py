"""The servers that are compared, each with its data under one scratch directory."""
import json
import os
import re
import socket
import sqlite3
import subprocess
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

POOL = "001019"
# The peers' ports are fixed, so they get a loopback address of their own.
PEER_HOST = "127.0.42.1"

Figures = dict[str, Any]


def run(*command: object, **options: Any) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
    return str(done.stdout)


def random_keys(count: int, first: int = 0) -> Iterator[tuple[str, str, str]]:
    for number in range(first, first + count):
        keys = os.urandom(32).hex()
        yield f"001010{number:09}", keys[:32], keys[32:]


def write_plain(path: Path, keys: Iterable[tuple[str, str, str]]) -> Path:
    with open(path, "w") as file:
        file.write("imsi,k,opc\n")
        file.writelines(",".join(row) + "\n" for row in keys)
    return path


def write_issued(path: Path, keys: Iterable[tuple[str, str, str]]) -> Path:
    """As an export has them, after `card issue`."""
    k_group = os.urandom(16).hex()
    with open(path, "w") as file:
        file.write("imsi,k,opc,scheme,issued,bucket,k_group,pool,next\n")
        file.writelines(f"{','.join(row)},alias,true,{n // 16384},{k_group},{POOL},"
                        f"{POOL}{n * 618033989 % 10**9:09}\n" for n, row in enumerate(keys))
    return path


class Akalias:
    def __init__(self, program: Path, directory: Path) -> None:
        self.program, self.directory = program, directory
        self.process: subprocess.Popen[bytes] | None = None
        self.urls: dict[str, str] = {}
        self.start_seconds = self.import_seconds = 0.0

    def command(self, *arguments: object) -> list[str]:
        return list(map(str, (self.program, "-C", self.directory, *arguments)))

    def fill(self, *files: Path) -> None:
        run(*self.command("init"))
        began = time.monotonic()
        run(*self.command("import", *files))
        self.import_seconds = time.monotonic() - began

    def start(self) -> None:
        log = self.directory.with_suffix(".log")
        listen = (f"--listen={name}=127.0.0.1:0" for name in ("s6a", "sbi", "radius", "gsup"))
        began = time.monotonic()
        with open(log, "wb") as output:
            self.process = subprocess.Popen(self.command("serve", *listen),
                                            stdout=subprocess.PIPE, stderr=output)
        if not self.process.stdout or self.process.stdout.readline() != b"ready\n":
            raise SystemExit(log.read_text())
        self.start_seconds = time.monotonic() - began
        self.urls = {name: f"{name}://127.0.0.1:{port}" for name, port in
                     re.findall(r"(\w+): listening on \S+ port (\d+)", log.read_text())}

    def kill(self) -> None:
        if self.process:
            with self.process:
                self.process.kill()
        self.process = None

    def memory(self, field: str = "VmRSS") -> int:
        assert self.process
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.findall(rf"{field}:\s*(\d+)", status)[0])

    def disk(self) -> int:
        return sum(file.stat().st_size for file in self.directory.glob("akalias.db*"))

    def load(self, via: str, seconds: int, *options: object) -> Figures:
        """With this directory's keys. `via` is one of its interfaces, or any URL."""
        figures: Figures = json.loads(run(*self.command(
            "bench", "--json", "--via", self.urls.get(via, via), "--seconds", seconds, *options)))
        if figures["refused"] or figures["unanswered"]:
            raise SystemExit(f"not every request over {via} was served: {figures}")
        return figures


@contextmanager
def daemon(command: list[object], port: int, directory: Path) -> Iterator[None]:
    def listens() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((PEER_HOST, port)) == 0

    log = directory / f"{command[0]}.log"
    with open(log, "wb") as output, subprocess.Popen(
            list(map(str, command)), cwd=directory, stdout=output, stderr=output) as process:
        try:
            while not listens() and process.poll() is None:
                time.sleep(0.05)
            if process.poll() is not None:
                raise SystemExit(log.read_text())
            yield
        finally:
            process.terminate()


def fill_hlr(path: Path, keys: Path) -> None:
    rows = [line.split(",") for line in keys.read_text().splitlines()[1:]]
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany("INSERT INTO subscriber (id, imsi) VALUES (?, ?)",
                             ((n, row[0]) for n, row in enumerate(rows, 1)))
        database.executemany(
            "INSERT INTO auc_3g (subscriber_id, algo_id_3g, k, opc) VALUES (?, 5, ?, ?)",
            ((n, *row[1:]) for n, row in enumerate(rows, 1)))


@contextmanager
def osmo_hlr(directory: Path, keys: Path) -> Iterator[str]:
    """As Debian ships it, but that it logs only errors."""
    (directory / "osmo-hlr.cfg").write_text(
        f"log stderr\n logging level set-all error\nline vty\n bind {PEER_HOST}\n"
        f"ctrl\n bind {PEER_HOST}\nhlr\n gsup\n  bind ip {PEER_HOST}\n")
    command: list[object] = ["osmo-hlr", "-c", "osmo-hlr.cfg", "-l", "hlr.db"]
    if not (directory / "hlr.db").exists():
        run(*command, "--db-check", cwd=directory)
        fill_hlr(directory / "hlr.db", keys)
    with daemon(command, 4222, directory):
        yield f"gsup://{PEER_HOST}:4222"


@contextmanager
def nghttpd(directory: Path, sizes: Iterable[int]) -> Iterator[list[str]]:
    """Serves a file of each size. Yields their URLs."""
    port, files = 8077, directory / "files"
    files.mkdir(exist_ok=True)
    for size in sizes:
        (files / str(size)).write_bytes(b"x" * size)
    with daemon(["nghttpd", "--no-tls", "-m", 1024, "-a", PEER_HOST, "-d", files, port], port,
                directory):
        yield [f"http://{PEER_HOST}:{port}/{file.name}" for file in files.iterdir()]
