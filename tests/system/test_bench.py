"""The load generator: what it counts, what it catches, and whose waiting it measures."""
import json
import signal
import subprocess
import time

from harness import AKALIAS, IMSI, K, OP, SiteTest, wait_for

PROTOCOLS = "s6a", "sbi", "radius", "gsup"


class Bench(SiteTest):
    def start(self, server, protocol, *options):
        return subprocess.Popen(
            [AKALIAS, "-C", self.site.directory, "bench", "--json", "--via",
             f"{protocol}://127.0.0.1:{server.ports[protocol]}", *map(str, options)],
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def finish(self, process, status=0):
        output, self.said = process.communicate(timeout=60)
        self.assertEqual(process.returncode, status, self.said)
        return json.loads(output)

    def steps(self):
        return sum(row["sqn"] >> 5 for row in self.site.export().values())

    def test_each_protocol_counts_just_what_the_server_issued(self):
        self.site.run("subscriber", "add", "001010000000100", "--random-keys", "--count", 20)
        for number in range(4):
            self.site.card(f"00101000000020{number}", "alias")
        server = self.site.serve(listen=PROTOCOLS)
        for protocol, *options in [("s6a",), ("sbi", "--suci-key", 2), ("radius",), ("gsup", "--window", 4)]:
            with self.subTest(protocol):
                before = self.steps()
                rate = [] if protocol == "gsup" else ["--rate", 100]
                figures = self.finish(self.start(server, protocol, "--seconds", 1, *rate, *options))
                self.assertEqual((figures["cards"], figures["refused"], figures["unanswered"]), (24, 0, 0))
                self.assertEqual(figures["verified"], self.steps() - before)
                self.assertEqual(figures["verified"] if rate else figures["window"], 100 if rate else 4)

    def test_wrong_keys_and_refusals_are_never_counted_as_served(self):
        self.site.add()
        server = self.site.serve(listen=PROTOCOLS)
        files = {"wrong": self.site.write("wrong.csv", f"imsi,k,opc\n{IMSI},{K},{OP}\n"),
                 "refused": self.site.write("unknown.csv", f"imsi,k,opc\n001010000000002,{K},{OP}\n")}
        runs = [(protocol, verdict, self.start(server, protocol, "--seconds", 1, "--rate", 5, "--keys", keys))
                for protocol in PROTOCOLS for verdict, keys in files.items()]
        for protocol, verdict, process in runs:
            with self.subTest(protocol, verdict=verdict):
                figures = self.finish(process, status=1)
                self.assertEqual((figures["verified"], figures[verdict]), (0, 5), self.said)

    def test_a_stall_counts_against_every_request_that_fell_due_in_it(self):
        """Only one is under way, so timing from the sending would show one slow request in 300."""
        self.site.add()
        server = self.site.serve(listen=["gsup"])
        process = self.start(server, "gsup", "--seconds", 3, "--rate", 100, "--window", 1)
        wait_for(self.steps)
        server.process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        server.process.send_signal(signal.SIGCONT)
        figures = self.finish(process)
        self.assertEqual(figures["verified"], 300)
        self.assertGreater(figures["latency_ms"]["p90"], 500)

    def test_wrong_usage(self):
        self.site.refuses("no plain subscriber", "bench", "--via", "gsup://127.0.0.1:1")
        self.site.refuses("--rate", "bench", "--rate", 0, status=2)
