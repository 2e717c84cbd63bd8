"""The lab's report, with few trials."""
import json
from html.parser import HTMLParser

from harness import SiteTest


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.open = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag != "meta":
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag, self.getpos()

    def values(self, name):
        return [attributes[name] for _, attributes in self.elements if name in attributes]


class Report(SiteTest):
    def test_the_page_stands_alone_and_agrees_with_its_data(self):
        paths = self.site.json("lab", "report", "-o", "out", "--seed", 5, "--trials", 24)
        text = (self.site.scratch / paths["page"]).read_text(encoding="utf-8")
        data = json.loads((self.site.scratch / paths["data"]).read_text(encoding="utf-8"))
        page = Page(text)
        self.assertEqual(page.open, [])
        self.assertNotRegex(text, r"<script|<link|src=|url\(|@import|\b(nan|inf)\b|\(null\)")
        self.assertEqual(set(page.values("href")), {"#" + name for name in page.values("id")})

        broken = {f"{scheme}.{game}" for scheme, games in data["games"].items()
                  for game, result in games.items() if result["broken"]}
        self.assertTrue(broken)
        self.assertEqual({name for name in page.values("id") if "." in name}, broken)
        self.assertEqual(page.values("class").count("broken"), len(broken))

        self.assertEqual(data["seed"], 5)
        self.assertEqual(list(data["schemes"]), list(data["games"]))
        for name, scheme in data["schemes"].items():
            with self.subTest(name):
                self.assertEqual(scheme["load"]["accepted"], scheme["load"]["attaches"])
                self.assertGreater(scheme["delivery"][-1]["delivered"], scheme["delivery"][0]["delivered"])
                totals = scheme["traffic"]["totals"]
                self.assertEqual(totals, sorted(set(totals)))
        self.assertEqual(data["schemes"]["plain"]["storage"]["extra_bits"], 0)
        self.assertGreater(data["schemes"]["alias"]["storage"]["extra_bits"], 0)
        self.assertEqual(data["schemes"]["alias"]["fit"], {"same_flow": True, "same_fields": True})
        self.assertIn("imsi-listen", data["rankings"]["schemes"]["plain"]["imsi_leaks"])
        self.assertFalse(data["schemes"]["ecdh5g"]["fit"]["same_flow"])

    def test_it_refuses_what_it_cannot_use(self):
        self.site.refuses("-o DIR", "lab", "report", status=2)
        self.site.refuses("trials", "lab", "report", "-o", "out", "--trials", 0, status=2)
        self.site.refuses("not a directory", "lab", "report", "-o", self.site.write("file", ""))
        self.site.refuses("cannot make", "lab", "report", "-o", "no/such/place")
