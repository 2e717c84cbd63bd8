"""Sites on PostgreSQL."""
import unittest

from harness import IMSI, Site, need, wait_for
from pg_server import PROGRAMS, Postgres
from usim import Usim


def start_postgres(add_cleanup, primary=None):
    need(PROGRAMS, "PostgreSQL")
    server = Postgres(primary)
    add_cleanup(server.close)
    return server


def join(test, site, url):
    other = Site(test, "--database", url, "--join", "--master-key", site.directory / "master.key")
    (other.directory / "radius.secret").write_text(site.secret())
    return other


def configure(text, *sites):
    for site in sites:
        kept = [line for line in (site.directory / "akalias.yaml").read_text().splitlines(True)
                if line.startswith("database:")]
        site.configure("".join(kept) + text)


def next_sqn(mme):
    """Of IMSI, after any number of transient errors."""
    def ask():
        answer = mme.air(IMSI)
        assert answer.result in (2001, -4181), answer.result
        return answer.result == 2001 and Usim().check(answer.vectors[0])

    return wait_for(ask, 60)


class PostgresTest(unittest.TestCase):
    """One server for the class, and an empty database at `url` for each test."""
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.postgres = start_postgres(cls.addClassCleanup)

    def setUp(self):
        self.database = self.postgres.new_database()
        self.url = self.postgres.url(self.database)

    def sql(self, statement):
        return self.postgres.sql(statement, self.database)
