"""An AMF and a 5G phone, on curl."""
import hashlib
import hmac
import json
import re
import subprocess
from collections import namedtuple

AUSF = "/nausf-auth/v1/ue-authentications"
NETWORK = "5G:mnc001.mcc001.3gppnetwork.org"

Answer = namedtuple("Answer", "status headers body")


def kdf(key, fc, *parameters):
    text = bytes([fc]) + b"".join(p + len(p).to_bytes(2, "big") for p in parameters)
    return hmac.digest(key, text, hashlib.sha256)


def respond(usim, data, network=NETWORK):
    """RES*, K_AUSF and K_SEAF in hex, and the SQN."""
    rand, autn = bytes.fromhex(data["rand"]), bytes.fromhex(data["autn"])
    sqn, res, ck, ik = usim.open(rand, autn)
    res_star = kdf(ck + ik, 0x6b, network.encode(), rand, res)[16:]
    k_ausf = kdf(ck + ik, 0x6a, network.encode(), autn[:6])
    assert autn[6] & 0x80, "no separation bit"
    if "hxresStar" in data:
        assert hashlib.sha256(rand + res_star).digest()[16:].hex() == data["hxresStar"]
    return res_star.hex(), k_ausf.hex(), kdf(k_ausf, 0x6c, network.encode()).hex(), sqn


class Amf:
    def __init__(self, server, *tls_options):
        self.base = f"http{'s' * bool(tls_options)}://127.0.0.1:{server.ports['sbi']}"
        self.options = tls_options or ["--http2-prior-knowledge"]

    def ask(self, method, url, body=None, *options, content_type="application/json"):
        data = body if isinstance(body, (bytes, type(None))) else json.dumps(body).encode()
        sending = ["-H", f"content-type: {content_type}", "--data-binary", "@-"] * (data is not None)
        done = subprocess.run(["curl", "-qsSig", "--noproxy", "*", *self.options, "-m", "20", "-X", method,
                               *sending, *options, url if "://" in url else self.base + url],
                              input=data, capture_output=True)
        assert done.returncode == 0, done.stderr
        head, _, text = done.stdout.decode().partition("\r\n\r\n")
        return Answer(int(head.split()[1]), dict(re.findall(r"\n([\w-]+): ([^\r]*)", head)),
                      json.loads(text) if text else None)

    def challenge(self, identity, network=NETWORK, **more):
        return self.ask("POST", AUSF, {"supiOrSuci": identity, "servingNetworkName": network, **more})

    def confirm(self, challenge, res_star):
        return self.ask("PUT", challenge.body["_links"]["5g-aka"]["href"], {"resStar": res_star})
