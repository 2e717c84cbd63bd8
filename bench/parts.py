"""The measurements. Each yields rows for the table; docs/speed.md has the method."""
import json
import random
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from servers import Akalias, Figures, nghttpd, osmo_hlr, random_keys, run, write_issued, write_plain

MIB = 1 << 20


@dataclass
class Scale:
    subscribers: int = 10**6
    rounds: int = 5
    seconds: int = 5
    soak_seconds: int = 600
    ledger_entries: int = 50 * 10**6
    probes: int = 4000


@dataclass
class Row:
    what: str
    detail: str
    value: float | None = None
    least: float | None = None
    most: float | None = None
    unit: str = ""


@dataclass
class Bench:
    build: Path
    scratch: Path
    scale: Scale
    rates: dict[str, float] = field(default_factory=dict)  # for the plot

    def site(self, name: str, write: Callable[[Path], Path]) -> Akalias:
        site = Akalias(self.build / "akalias", self.scratch / name)
        if not site.directory.exists():
            site.fill(write(self.scratch / f"{name}.csv"))
        return site

    def plain(self) -> Akalias:
        return self.site("plain", lambda path: write_plain(path, random_keys(self.scale.subscribers)))

    @contextmanager
    def fresh_aliases(self) -> Iterator[Akalias]:
        site = self.site("alias", lambda path: write_issued(path, random_keys(self.scale.subscribers)))
        yield site
        shutil.rmtree(site.directory)

    def rate(self, site: Akalias, via: str, *options: object) -> Callable[[], float]:
        return lambda: float(site.load(via, self.scale.seconds, *options)["per_second"])

    def turn_about(self, contenders: dict[str, Callable[[], float]]) -> list[float]:
        """The median of each. A first round, which warms caches, does not count."""
        rounds = [[measure() for measure in contenders.values()] for _ in range(self.scale.rounds + 1)]
        medians = [median(column) for column in zip(*rounds[1:])]
        self.rates.update(zip(contenders, medians))
        return medians


@contextmanager
def serving(site: Akalias) -> Iterator[Akalias]:
    try:
        site.start()
        yield site
    finally:
        site.kill()


def ratio(what: str, ours: float, theirs: float, least: float | None) -> Row:
    return Row(what, f"{ours:,.0f} against {theirs:,.0f} a second", ours / theirs, least)


def vectors(bench: Bench) -> Iterator[Row]:
    with (serving(bench.plain()) as plain, bench.fresh_aliases() as aliases, serving(aliases),
          osmo_hlr(bench.scratch, bench.scratch / "plain.csv") as osmo):
        yield Row("Import, and start", f"{plain.import_seconds:.1f} s, and {plain.start_seconds:.1f} s")
        theirs, gsup, s6a, alias_gsup, alias_s6a = bench.turn_about({
            "osmo-hlr, GSUP": bench.rate(plain, osmo, "--window", 64),
            "plain, GSUP": bench.rate(plain, "gsup"),
            "plain, S6a": bench.rate(plain, "s6a"),
            "alias, GSUP": bench.rate(aliases, "gsup"),
            "alias, S6a": bench.rate(aliases, "s6a")})
        yield ratio("plain over GSUP, against osmo-hlr", gsup, theirs, 20)
        yield ratio("S6a, against our GSUP", s6a, gsup, 0.7)
        yield ratio("alias against plain, over GSUP", alias_gsup, gsup, 0.7)
        yield ratio("alias against plain, over S6a", alias_s6a, s6a, 0.7)

        # Short turns, since the disk's speed drifts by more than the servers differ.
        rounds = [[plain.load(via, 1, "--window", 1)["latency_ms"] for via in ("gsup", osmo)]
                  for _ in range(bench.scale.rounds * bench.scale.seconds)]
        for quantile in "p50", "p99":
            ours, other = (median(latency[quantile] for latency in column) for column in zip(*rounds))
            yield Row(f"One at a time, {quantile}, against osmo-hlr",
                      f"{ours:.3f} against {other:.3f} ms", ours / other, most=1)


def h2load_pairs(urls: list[str], seconds: int) -> float:
    output = run("h2load", "-c", 1, "-m", 1000, "-D", seconds, *urls)
    if not re.search(r" 0 failed, 0 errored", output):
        raise SystemExit(output)
    return float(re.findall(r"([\d.]+) req/s", output)[0]) / len(urls)


def x25519_rate(seconds: int) -> float:
    cores = run("nproc").strip()
    output = run("openssl", "speed", "-multi", cores, "-seconds", seconds, "ecdhx25519")
    return float(output.split()[-1])


def answer_sizes(site: Akalias) -> list[int]:
    """Of the two bodies of 5G-AKA."""
    url = site.urls["sbi"].replace("sbi", "http") + "/nausf-auth/v1/ue-authentications"
    challenge = run("curl", "-sSf", "--noproxy", "*", "--http2-prior-knowledge", "--json",
                    json.dumps({"supiOrSuci": "imsi-001010000000000",
                                "servingNetworkName": "5G:mnc001.mcc001.3gppnetwork.org"}), url)
    success = {"authResult": "AUTHENTICATION_SUCCESS", "supi": "imsi-" + "0" * 15, "kseaf": "0" * 64}
    return [len(challenge), len(json.dumps(success, separators=(",", ":")))]


def core(bench: Bench) -> Iterator[Row]:
    seconds = bench.scale.seconds
    with (serving(bench.plain()) as plain, bench.fresh_aliases() as aliases, serving(aliases),
          nghttpd(bench.scratch, answer_sizes(plain)) as urls):
        files, clear, alias, curve, concealed, radius = bench.turn_about({
            "nghttpd, two files": lambda: h2load_pairs(urls, seconds),
            "plain, 5G-AKA": bench.rate(plain, "sbi"),
            "alias, 5G-AKA": bench.rate(aliases, "sbi"),
            "OpenSSL, X25519": lambda: x25519_rate(seconds),
            "plain, 5G-AKA with SUCI": bench.rate(plain, "sbi", "--suci-key", 1),
            "plain, RADIUS": bench.rate(plain, "radius")})
    yield ratio("alias against plain, over 5G", alias, clear, 0.7)
    yield ratio("5G-AKA, against nghttpd's two files", clear, files, 0.4)
    yield ratio("5G-AKA with SUCI A, against X25519", concealed, curve, 0.5)
    yield Row("EAP-AKA' over RADIUS", f"{radius:,.0f} a second")


def soak(bench: Bench) -> Iterator[Row]:
    with serving(bench.plain()) as plain:
        half = round(median(bench.rate(plain, "gsup")() for _ in range(bench.scale.rounds)) / 2)
        sizes: list[tuple[int, int]] = []
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(bench.scale.soak_seconds / 100):
                sizes.append((plain.memory(), plain.disk()))

        threading.Thread(target=watch, daemon=True).start()
        figures = plain.load("gsup", bench.scale.soak_seconds, "--rate", half)
        ended.set()
    latency = figures["latency_ms"]
    yield Row(f"p99 at half the peak, for {bench.scale.soak_seconds} s",
              f"{half:,} a second; p50 {latency['p50']:.1f}, p99.9 {latency['p99.9']:.1f}, "
              f"max {latency['max']:.0f} ms", latency["p99"], most=20, unit="ms")
    for name, column in zip(("Memory", "The database"), zip(*sizes)):
        early, late = max(column[:len(column) // 2]), max(column[len(column) // 2:])
        yield Row(f"{name} meanwhile, at most", f"{early // MIB} MiB in the first half, "
                                                f"{late // MIB} in the second")


def large(bench: Bench) -> Iterator[Row]:
    count = 10 * bench.scale.subscribers
    many = bench.site("large", lambda path: write_plain(path, random_keys(count)))
    with serving(bench.plain()) as plain, serving(many):
        few_rate, many_rate = bench.turn_about({"plain, GSUP": bench.rate(plain, "gsup"),
                                                f"{count:,} plain, GSUP": bench.rate(many, "gsup")})
        yield ratio("Ten times the subscribers", many_rate, few_rate, 0.7)
        # Long enough to fill the journal, which is what a start has to replay.
        many.load("gsup", 10 * bench.scale.seconds)
        peak = many.memory("VmHWM")
        yield Row("Their memory, each", f"{peak // MIB:,} MiB at its highest", peak / count, most=400, unit="B")
        many.kill()
        many.start()
        yield Row("Their start after kill -9", f"{many.disk() // MIB:,} MiB on disk", many.start_seconds,
                  most=30, unit="s")
    shutil.rmtree(many.directory)


def timed_resolve(site: Akalias, expected: dict[str, str]) -> float:
    began = time.monotonic()
    holders = run(*site.command("resolve", "-"), input="\n".join(expected)).split()
    seconds = time.monotonic() - began
    if holders != list(expected.values()):
        raise SystemExit("resolve gave a wrong holder")
    return seconds


def ledger(bench: Bench) -> Iterator[Row]:
    with bench.fresh_aliases() as aliases:
        rows = (line.split(",") for line in (bench.scratch / "alias.csv").read_text().splitlines()[1:])
        first_holders = {row[-1]: row[0] for row in rows}
        entries = len(first_holders)
        # Each request must draw an alias, for the requests to count the entries.
        (aliases.directory / "akalias.yaml").write_text("aliases: {draws_per_day: 1000000}\n")
        with serving(aliases):
            rate = 0.0
            while (missing := bench.scale.ledger_entries - entries) > 0:
                seconds = int(missing / rate) + 1 if rate else bench.scale.seconds
                figures = aliases.load("gsup", seconds)
                entries, rate = entries + figures["verified"], figures["per_second"]
            memory = aliases.memory()
        one = max(timed_resolve(aliases, dict([holding]))
                  for holding in random.sample(list(first_holders.items()), 5))
        yield Row("resolve, for one alias", f"in a ledger of {entries:,} entries", one, most=1, unit="s")
        yield Row(f"resolve, for {len(first_holders):,}", "in the same", timed_resolve(aliases, first_holders),
                  most=60, unit="s")
        yield Row("With all those aliases still held", f"{memory // MIB:,} MiB of memory, "
                  f"{aliases.disk() // MIB:,} on disk; {rate:,.0f} a second")


def probe(bench: Bench, site: Akalias) -> list[Figures]:
    output = run(bench.build / "delay-probe", site.directory, site.urls["s6a"].removeprefix("s6a://"),
                 bench.scale.probes)
    return list(map(json.loads, output.splitlines()))


def idle_and_loaded(bench: Bench, aliases: Akalias, others: Path) -> Iterator[Row]:
    idle = probe(bench, aliases)
    with subprocess.Popen(aliases.command("bench", "--via", aliases.urls["gsup"], "--keys", others, "--rate",
                                          bench.scale.subscribers // 10, "--seconds", 86400)) as load:
        try:
            loaded = probe(bench, aliases)
            if load.poll() is not None:
                raise SystemExit("the load ended before the probes did")
        finally:
            load.terminate()
    for quiet, busy in zip(idle, loaded):
        yield Row(f"Delay: {quiet['pair']}", "slower in {:.0%} idle ({} against {} µs), {:.0%} loaded".format(
            quiet["slower"], *quiet["medians_us"], busy["slower"]))


def delays(bench: Bench) -> Iterator[Row]:
    count = bench.scale.subscribers
    others = write_plain(bench.scratch / "others.csv", random_keys(count // 10, count))
    with bench.fresh_aliases() as aliases:
        run(*aliases.command("import", others))
        with serving(aliases):
            yield from idle_and_loaded(bench, aliases, others)
            [(imsi, k, opc)] = random_keys(1, 2 * count)
            run(*aliases.command("subscriber", "add", imsi, "--scheme", "alias", "--algorithm", "tuak",
                                 "--k", k, "--opc", 2 * opc))
            run(*aliases.command("card", "issue", imsi, "-o", aliases.directory / "tuak.json"))
            yield from idle_and_loaded(bench, aliases, others)
