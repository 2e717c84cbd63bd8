"""Key files: as their tools write them, as people save them, and broken."""
import json
import os
import pty
import subprocess

from harness import AKALIAS, FORMATS, IMSI, K, OP, OPC, Site, SiteTest

EXPECTED = json.loads((FORMATS / "expected.json").read_text())
SYSMOCOM = (FORMATS / "sysmocom-card-data.csv").read_text()
TABLES = [name for name in EXPECTED if name.endswith(".csv")]


def sample(name):
    return (FORMATS / name).read_text()


class Samples(SiteTest):
    def check(self, name, content, *more):
        site, expected = Site(self), EXPECTED[name]
        op = ["--op", expected[0]["op"]] if expected[0].get("op_in_file") is False else []
        site.run("import", site.write("renamed", content), *more, *op)
        got = site.export()
        self.assertEqual(sorted(got), sorted(row["imsi"] for row in expected))
        for row in expected:
            want = {"k": row["k"], "opc": row["opc"], "amf": row["amf"] or "8000", "scheme": "plain",
                    "sqn": row["sqn_last_used"] or 0, "iccid": row.get("iccid"),
                    "res_len": row.get("res_len") or 8, "method": row.get("method", "5G_AKA")}
            if more or not name.startswith("pyhss"):
                want["msisdn"] = row.get("msisdn")
            self.assertEqual({key: got[row["imsi"]].get(key) for key in want}, want)

    def test_every_format_is_detected_by_its_content(self):
        self.assertEqual(len(EXPECTED), 16)
        for name in EXPECTED:
            with self.subTest(name):
                self.check(name, (FORMATS / name).read_bytes())
        self.check("pyhss-auc.json", sample("pyhss-auc.json"), FORMATS / "pyhss-subscriber.json")

    def test_every_format_survives_windows(self):
        for name in EXPECTED:
            for encoding in ("utf-8-sig", "utf-16"):
                with self.subTest(name, encoding=encoding):
                    self.check(name, sample(name).rstrip().replace("\n", "\r\n").encode(encoding))

    def test_every_table_survives_a_spreadsheet(self):
        for name in TABLES:
            rows = [line.replace('"', "").split(",") for line in sample(name).splitlines()
                    if not line.startswith("#")]
            for title, delimiter, cell in [("sep=;\n", ";", '"{}"'), ("Cards für Jörg\n\n", "\t", " {} "),
                                           ("", ",", '="{}"')]:
                with self.subTest(name, delimiter=delimiter):
                    lines = [delimiter.join(map(cell.format, row)) + delimiter for row in rows]
                    self.check(name, (title + "\n".join(lines) + "\n" + delimiter * 3).encode("cp1252"))

    def test_the_order_e_mail(self):
        values = SYSMOCOM.replace(",", "\n")
        self.check("sysmocom-card-data.csv", f"Dear customer,\n\nyour cards:\n{values}\nRegards\n")

    def test_pyhss_keys_find_their_imsi_in_the_subscriber_list(self):
        keys = [{**row, "imsi": None} for row in json.loads(sample("pyhss-auc.json"))]
        self.check("pyhss-auc.json", json.dumps(keys), FORMATS / "pyhss-subscriber.json")

    def test_a_card_that_pysim_programmed_twice_has_its_last_keys(self):
        text = sample("pysim-prog-written.csv")
        self.check("pysim-prog-written.csv", text.splitlines()[0][:-4] + "0000\n" + text)

    def test_our_exports_come_back_whole(self):
        self.site.run("import", *(FORMATS / name for name in EXPECTED), "--op", OP)
        self.site.add(IMSI, "--algorithm", "tuak", "--random-keys", "--sqn", "1234", "--barred", "yes")
        for flags in ([], ["--json"]):
            other = Site(self)
            other.run("import", "-", input=self.site.run("export", "--with-keys", *flags))
            self.assertEqual(other.export(), self.site.export())
        self.assertNotRegex(self.site.run("export") + self.site.run("subscriber", "list", "--json"),
                            "[0-9a-f]{32}")

    def test_an_open5gs_profile_comes_along(self):
        document = json.loads(sample("open5gs-subscribers.jsonl").splitlines()[0])
        session = document["slice"][0]["session"][0]
        document["slice"].insert(0, {"sst": 2, "sd": "00000a", "session": [{**session, "name": "ims"}]})
        session.update(type=1, ue={"ipv4": "10.45.0.9"})
        session["ambr"] = {"uplink": {"value": 5, "unit": 2}, "downlink": {"value": 7, "unit": 1}}
        self.site.run("import", "-", input=json.dumps({**document, "subscriber_status": 1}))
        [row] = self.site.export().values()
        first, second = row["profile"]["apns"]
        self.assertEqual((row["ipv4"], row["barred"], first["name"], first["type"], first["ambr"]),
                         ("10.45.0.9", True, "internet", "ipv4",
                          {"uplink": "5000000 bps", "downlink": "7000 bps"}))
        self.assertEqual((second["name"], second["sst"], second["sd"]), ("ims", 2, "00000a"))

    def test_a_large_file_shows_a_progress_bar_on_a_terminal(self):
        rows = "".join(f"00101{number:010},{K},{OPC}\n" for number in range(400_000))
        path = self.site.write("large.csv", "imsi,ki,opc\n" + rows)
        ours, theirs = pty.openpty()
        done = subprocess.run([AKALIAS, "-C", self.site.directory, "import", path, "--json"],
                              stdout=subprocess.PIPE, stderr=theirs, check=True)
        os.set_blocking(ours, False)
        self.assertRegex(os.read(ours, 65536).decode(), r"\r\w+ +\[#+ +\] +\d+%")
        self.assertEqual(json.loads(done.stdout)["added"], 400_000)
        self.assertEqual(self.site.json("subscriber", "show", "001010000399999")["sqn"], 0)


class Mistakes(SiteTest):
    def test_one_bad_row_is_named_and_nothing_is_imported(self):
        srsepc, hostapd, osmo = map(sample, ("srsepc-user_db.csv", "hostapd.milenage_db", "osmo-hlr-dump.sql"))
        open5gs, vendor = sample("open5gs-subscribers.jsonl"), sample("vendor-with-opc.out")
        for pattern, content in [
                ("line 3: .*leading zeros", SYSMOCOM.replace("001010000000102", "1010000000102")),
                (r"line 3: .*1.01E\+12.*spreadsheet", SYSMOCOM.replace("001010000000102", "1.01E+12")),
                ("line 2: the ICCID .*spreadsheet", SYSMOCOM.replace("8999900000000001012", "8.9999E+18")),
                ("line 4: K must be 32 hex digits, and has 31", SYSMOCOM.replace("21ADFD5D", "21ADFD5")),
                ("line 2: OPc has a character .* place 3", SYSMOCOM.replace("76C7B704", "76G7B704")),
                ("line 3: 18 values under 19", SYSMOCOM.replace("79934463,", "")),
                ("line 3: .*also on line 2", SYSMOCOM.replace("001010000000102", "001010000000101")),
                ("line 4: .*pool", SYSMOCOM.replace("999123000000103", "001019000000103")),
                ("line 1: .*no keys", SYSMOCOM.replace("Ki,", "Other,")),
                ("line 1: title column 9 just OPc or OP", SYSMOCOM.replace("OPC,", "OP/OPc,")),
                ("line 2: a quotation mark", SYSMOCOM.replace(",0002", ',"0002')),
                ("line 2: .*MSISDN", f"imsi,k,opc,msisdn\n{IMSI},{K},{OPC},1234567890123456"),
                ("line 2: .*--sqn-base", f"imsi,k,opc,sqn\n{IMSI},{K},{OPC},1234"),
                ("line 2: .*48 bits", f"imsi,k,opc,sqn\n{IMSI},{K},{OPC},0x1000000000000"),
                ("line 2: the IMSI '...'", f"imsi,k,opc\n{K},{K},{OPC}"),
                ("line 5: .*XOR.*--skip-unsupported", srsepc.replace("ue1,mil", "ue1,xor")),
                ("line 3: 4 values", hostapd.replace(" 8000 0", " 0")),
                ("line 5: AMF .*leading zeros", hostapd.replace("61df", "0")),
                ("line 18: .*--op", sample("vendor-ki-only.out")),
                ("line 7: Quantity is 3", vendor[:vendor.index("999123")]),
                ("line 4: not valid JSON", open5gs[:open5gs.rindex('","op"')]),
                ("line 1: .*name", open5gs.replace('"internet"', '"a\\"b"')),
                ("cut short", sample("pyhss-auc.json").rstrip()[:-1]),
                ("enable_insecure_auc", sample("pyhss-auc.json").replace('"ki"', '"other"')),
                ("AuC list", sample("pyhss-subscriber.json")),
                ("cut short", osmo[:osmo.index("INSERT INTO auc_3g VALUES(7")]),
                ("line 12: OPc must be", sample("ueransim-ue.yaml").replace("8816BF", "")),
                ("depth", "[" * 100_000), ("longer than", f"imsi,k,opc\n{'1' * 100_000}"),
                ("empty", "\n"), ("no subscribers", "imsi,k,opc\n"), ("no format", "hello\n"),
                ("workbook", b"PK\3\4...."), ("NUL", b"imsi,k\n\0")]:
            with self.subTest(pattern):
                self.site.refuses(pattern, "import", self.site.write("file", content))
        self.assertEqual(self.site.export(), {})

    def test_options(self):
        xor = self.site.write("xor", sample("srsepc-user_db.csv").replace("ue1,mil", "ue1,xor"))
        self.assertEqual(self.site.json("import", xor, "--skip-unsupported", "--dry-run"),
                         {"format": "srsepc", "added": 2, "updated": 0, "unchanged": 0, "skipped": 1,
                          "dry_run": True})
        self.site.refuses("no line has the columns", "import", xor, "--format", "hostapd")
        for option in ("--format", "--scheme", "--op", "--sqn-base"):
            self.site.refuses(option, "import", xor, option, "wrong", status=2)
        self.assertEqual(self.site.export(), {})


class Again(SiteTest):
    def load(self, sqn, *options, k=K, msisdn=""):
        return ["import", self.site.write("file", f"imsi,k,opc,sqn,msisdn\n{IMSI},{k},{OPC},{sqn:#x},{msisdn}"),
                *options]

    def test_the_sqn_only_rises(self):
        for sqn, expected in [(640, 640), (32, 640), (6400, 6400)]:
            self.site.run(*self.load(sqn))
            self.assertEqual(self.site.export()[IMSI]["sqn"], expected)

    def test_a_key_is_replaced_only_on_request(self):
        self.site.run(*self.load(640))
        self.site.refuses("line 2: .*--replace-keys", *self.load(0, k=OP))
        self.assertEqual(self.site.export()[IMSI]["k"], K)
        self.site.run(*self.load(0, "--replace-keys", k=OP))
        self.assertEqual([self.site.export()[IMSI][key] for key in ("k", "sqn")], [OP, 640])

    def test_settings_fill_gaps_and_are_otherwise_kept(self):
        for msisdn, options, expected in [("", [], None), ("1", [], "1"), ("2", [], "1"), ("2", ["--update"], "2")]:
            self.site.run(*self.load(0, *options, msisdn=msisdn))
            self.assertEqual(self.site.export()[IMSI].get("msisdn"), expected)

    def test_an_issued_card_outlives_another_import_of_its_key_file(self):
        self.site.run(*self.load(0x16F3B3F71A04, "--scheme", "alias"))
        card, server = self.site.card(), self.site.serve()
        self.site.attach(card, server)
        self.site.run(*self.load(0x16F3B3F71A04))
        self.assertEqual(len(self.site.attach(card, server)), 1)
