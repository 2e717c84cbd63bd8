"""A client of the admin API that holds every exchange to docs/openapi.yaml."""
import http.client
import json
import re
from collections import namedtuple
from contextlib import closing
from functools import cache
from urllib.parse import parse_qsl

from harness import ROOT, SiteTest, need

try:
    import jsonschema
    import yaml
except ImportError:
    yaml = None

METHODS = ("GET", "PUT", "POST", "DELETE", "OPTIONS", "HEAD", "PATCH")
Answer = namedtuple("Answer", "status headers body")


def inline(node, root):
    if isinstance(node, list):
        return [inline(item, root) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        _, section, kind, name = node["$ref"].split("/")
        return inline(root[section][kind][name], root)
    return {key: inline(value, root) for key, value in node.items()}


@cache
def description():
    need(yaml, "python3-yaml or python3-jsonschema")
    root = yaml.safe_load((ROOT / "docs/openapi.yaml").read_text())
    return inline(root, root)


def operations():
    return {(method, path): item[method.lower()] for path, item in description()["paths"].items()
            for method in METHODS if method.lower() in item}


def right_of(operation):
    return operation["security"][0]["token"][0] if operation["security"] else None


def validate(value, schema):
    jsonschema.Draft202012Validator(schema).validate(value)


class Client:
    def __init__(self, port, token, source="127.0.0.1", seen=None):
        self.port, self.token, self.source = port, token, source
        self.seen = set() if seen is None else seen

    def but(self, **changes):
        return Client(**{**vars(self), **changes})

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, 30, (self.source, 0))

    def call(self, method, target, body=None):
        """A body that is a dict goes as JSON."""
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        with closing(self.connect()) as connection:
            connection.request(method, target, json.dumps(body) if isinstance(body, dict) else body, headers)
            response = connection.getresponse()
            text = response.read()
        is_json = text and "json" in response.headers["Content-Type"]
        answer = Answer(response.status, response.headers, json.loads(text) if is_json else text.decode())
        self.check(method, target, body, answer)
        return answer

    def check(self, method, target, body, answer):
        path, _, query = target.partition("?")
        keys = [key for key in operations() if re.fullmatch(re.sub(r"{\w+}", "[^/]{1,63}", key[1]), path)]
        key = next((key for key in keys if key[0] == method), None)
        if not key:
            assert answer.status == (405 if keys else 404), answer
            assert not keys or set(answer.headers["Allow"].split(", ")) == {key[0] for key in keys}
            if method != "HEAD":
                validate(answer.body, description()["components"]["schemas"]["FieldProblem"])
            return
        operation = operations()[key]
        assert str(answer.status) in operation["responses"], (key, answer)
        promised = operation["responses"][str(answer.status)]
        validate(answer.body, promised["content"][answer.headers.get_content_type()]["schema"])
        assert all(name in answer.headers for name in promised.get("headers", ())), answer
        self.seen.add((*key, answer.status))
        if answer.status >= 400:
            assert answer.body["status"] == answer.status
            assert not re.search("[0-9a-fA-F]{30}", json.dumps(answer.body)), answer
            return
        if isinstance(body, dict):
            validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
        assert {name for name, _ in parse_qsl(query)} <= {item["name"] for item in operation.get("parameters", ())}

    def ok(self, method, target, body=None):
        answer = self.call(method, target, body)
        assert answer.status in (200, 201), answer
        return answer.body

    def refuses(self, status, field, method, target, body=None, saying=""):
        answer = self.call(method, target, body)
        assert (answer.status, answer.body.get("field")) == (status, field), answer
        assert re.search(saying, answer.body["detail"]), answer
        return answer

    def pages(self, what, limit):
        cursor = "0"
        while cursor:
            page = self.ok("GET", f"/v1/{what}?limit={limit}&cursor={cursor}")
            cursor = page["next"]
            yield page[what]


class AdminTest(SiteTest):
    def token(self, name, rights):
        return self.site.run("token", "add", name, "--rights", rights)

    def serve(self, *others):
        self.server = self.site.serve(listen=("admin", *others))
        self.api = Client(self.server.ports["admin"], self.token("all", "read,provision,resolve"))
        return self.api

    def audit(self, *options):
        return [json.loads(line) for line in self.site.run("audit", "--json", *options).splitlines()]
