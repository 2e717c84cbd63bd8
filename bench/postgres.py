"""akalias on PostgreSQL, against osmo-hlr in the same run."""
import shutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median

from parts import Bench, Row, ratio, serving
from servers import Akalias, osmo_hlr, run

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests/system"))
from pg_server import Postgres  # noqa: E402

# On a real disk, where the account that runs PostgreSQL can reach it.
PARENT = "/var/tmp"


def start_postgres(stack: ExitStack, primary: Postgres | None = None) -> Postgres:
    """With PostgreSQL's own defaults, so every commit is synced."""
    return stack.enter_context(closing(Postgres(primary, settings={}, parent=PARENT)))


def start_nodes(stack: ExitStack, bench: Bench, name: str, url: str) -> list[Akalias]:
    first, second = (Akalias(bench.build / "akalias", bench.scratch / f"{name}-{node}") for node in "ab")
    run(*first.command("init", "--database", url))
    run(*first.command("import", bench.scratch / "plain.csv"))
    shutil.copytree(first.directory, second.directory)
    return [stack.enter_context(serving(node)) for node in (first, second)]


def together(bench: Bench, nodes: list[Akalias]) -> Callable[[], float]:
    def measure() -> float:
        with ThreadPoolExecutor() as pool:
            return sum(pool.map(lambda node: bench.rate(node, "gsup")(), nodes))

    return measure


def postgres(bench: Bench) -> Iterator[Row]:
    plain = bench.plain()
    with ExitStack() as stack:
        osmo = stack.enter_context(osmo_hlr(bench.scratch, bench.scratch / "plain.csv"))
        primary = start_postgres(stack)
        nodes = start_nodes(stack, bench, "postgres", primary.url())
        for setting in "PostgreSQL", "with a standby":
            if setting != "PostgreSQL":
                start_postgres(stack, primary)
                primary.make_standby_synchronous()
            theirs, one, two, narrow = bench.turn_about({
                "osmo-hlr, GSUP": bench.rate(plain, osmo, "--window", 8),
                f"{setting}, GSUP": bench.rate(nodes[0], "gsup"),
                f"{setting}, GSUP, two nodes": together(bench, nodes),
                f"{setting}, GSUP, 8 at a time": bench.rate(nodes[0], "gsup", "--window", 8)})
            yield ratio(f"{setting}: one node, against osmo-hlr", one, theirs, 2)
            yield ratio(f"{setting}: two nodes", two, theirs, 2)
            yield ratio(f"{setting}: 8 at a time, like osmo-hlr", narrow, theirs, None)
            delay = median(nodes[0].load("gsup", bench.scale.seconds, "--window", 1)["latency_ms"]["p50"]
                           for _ in range(bench.scale.rounds))
            yield Row(f"{setting}: one at a time, p50", "", delay, unit="ms")
        for via, what in ("sbi", "5G-AKA"), ("radius", "EAP-AKA' over RADIUS"):
            yield Row(f"with a standby: {what}", f"{bench.rate(nodes[0], via)():,.0f} a second")
        yield Row("A node's start", f"{nodes[0].start_seconds:.1f} s")
