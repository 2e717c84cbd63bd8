"""An access point and an EAP-AKA' peer that share no code with the product."""
import hashlib
import hmac
import os
import socket
import struct

from usim import Usim, aes, aes_decrypt, xor

ACCEPT, REJECT, CHALLENGE = 2, 3, 11
REALM = "@wlan.mnc001.mcc001.3gppnetwork.org"
RAND, AUTN, RES, AUTS, PERMANENT_ID, MAC, NOTIFICATION, ANY_ID, IDENTITY = 1, 2, 3, 4, 10, 11, 12, 13, 14
FULLAUTH_ID, COUNTER, TOO_SMALL, NONCE_S, KDF_INPUT, KDF = 17, 19, 20, 21, 23, 24
IV, ENCR_DATA, PSEUDONYM, REAUTH_ID, CHECKCODE, RESULT_IND, BIDDING = 129, 130, 132, 133, 134, 135, 136


def split(data, unit):
    items = []
    while data:
        items.append((data[0], data[2:data[1] * unit]))
        data = data[data[1] * unit:]
    return items


class Answer:
    def __init__(self, raw, request, secret):
        body = raw[20:]
        assert hashlib.md5(raw[:4] + request[4:20] + body + secret).digest() == raw[4:20]
        assert body[:2] == b"\x50\x12", "Message-Authenticator must come first"
        signed = raw[:4] + request[4:20] + body[:2] + bytes(16) + body[18:]
        assert hmac.digest(secret, signed, "md5") == body[2:18]
        self.raw, self.code, self.attributes = raw, raw[0], split(body, 1)
        self.eap = b"".join(self.all(79))
        self.subtype = self.eap[5] if len(self.eap) > 5 else None
        self.aka = dict(split(self.eap[8:], 4))
        keys = {}
        for value in self.all(26):
            previous, plain = request[4:20] + value[6:8], b""
            for at in range(8, len(value), 16):
                plain += xor(value[at:at + 16], hashlib.md5(secret + previous).digest())
                previous = value[at:at + 16]
            keys[value[4]] = plain[1:1 + plain[0]]
        self.msk = keys.get(17, b"") + keys.get(16, b"")

    def all(self, wanted):
        return [value for kind, value in self.attributes if kind == wanted]


class AccessPoint:
    def __init__(self, test, port, secret, source="127.0.0.1", server="127.0.0.1"):
        self.secret, self.identifier = secret.encode(), 0
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((source, 0))
        self.socket.connect((server, port))
        self.socket.settimeout(20)
        test.addCleanup(self.socket.close)

    def packet(self, attributes, code=1, signatures=1):
        self.identifier = (self.identifier + 1) % 256
        body = b"".join(bytes([kind, len(value) + 2]) + value
                        for kind, value in [*attributes, *[(80, bytes(16))] * signatures])
        raw = struct.pack(">BBH", code, self.identifier, 20 + len(body)) + os.urandom(16) + body
        return raw[:-16] + hmac.digest(self.secret, raw, "md5") if signatures else raw

    def ask(self, raw):
        self.socket.send(raw)
        return Answer(self.socket.recv(4096), raw, self.secret)

    def is_ignored(self, raw):
        """Answers come in order, so the next one's being first shows that this has none."""
        self.socket.send(raw)
        return self.ask(self.packet([(79, eap(7, 1, b"anonymous"))])).code == CHALLENGE


def eap(identifier, kind, data):
    return struct.pack(">BBHB", 2, identifier, 5 + len(data), kind) + data


def attribute(kind, value=b"\0\0"):
    value += bytes(-(len(value) + 2) % 4)
    return bytes([kind, (len(value) + 2) // 4]) + value


def counted(value, factor=1):
    return struct.pack(">H", len(value) * factor) + value


def uncounted(value):
    return value and value[2:2 + int.from_bytes(value[:2], "big")]


def prf(key, seed):
    blocks = [b""]
    for number in range(1, 8):
        blocks.append(hmac.digest(key, blocks[-1] + seed + bytes([number]), "sha256"))
    return b"".join(blocks)


class Peer:
    def __init__(self, point, usim=None, extra=()):
        self.point, self.usim, self.extra = point, usim or Usim(), list(extra)

    def request(self, packet):
        pieces = [(79, packet[at:at + 100]) for at in range(0, len(packet), 100)] or [(79, b"")]
        return self.point.packet([*self.extra, *[(24, state) for state in self.state], *pieces])

    def send(self, packet):
        self.last = self.point.ask(self.request(packet))
        self.state = self.last.all(24)
        return self.last

    def begin(self, identity):
        self.state, self.round = [], b""
        self.identity = identity if isinstance(identity, bytes) else identity.encode()
        return self.send(eap(9, 1, self.identity))

    def message(self, subtype, attributes, mac_over=None):
        """AT_MAC goes first, where no peer puts it."""
        body = attribute(MAC, bytes(18)) * (mac_over is not None) + b"".join(attributes)
        packet = eap(self.last.eap[1], self.last.eap[4], bytes([subtype, 0, 0]) + body)
        if mac_over is None:
            return packet
        return packet[:12] + hmac.digest(self.k_aut, packet + mac_over, "sha256")[:16] + packet[28:]

    def give_identity(self, identity):
        self.identity = identity.encode()
        packet = self.message(5, [attribute(IDENTITY, counted(self.identity))])
        self.round += self.last.eap + packet
        return self.send(packet)

    def checkcode(self):
        return attribute(CHECKCODE, b"\0\0" + (self.round and hashlib.sha256(self.round).digest()))

    def open(self):
        """Checks AT_MAC and AT_CHECKCODE, and takes the encrypted attributes."""
        aka, packet = self.last.aka, self.last.eap
        blanked = packet.replace(aka[MAC], bytes(18))
        assert hmac.digest(self.k_aut, blanked, "sha256")[:16] == aka[MAC][2:], "AT_MAC"
        assert self.last.subtype == 12 or attribute(CHECKCODE, aka[CHECKCODE]) == self.checkcode()
        sealed = aka[IV][2:] + aka[ENCR_DATA][2:] if IV in aka else b""
        self.hidden = dict(split(b"".join(xor(aes_decrypt(self.k_encr, sealed[at:at + 16]), sealed[at - 16:at])
                                          for at in range(16, len(sealed), 16)), 4))
        if self.last.subtype != 12:
            self.pseudonym, self.reauth_id = map(uncounted, map(self.hidden.get, (PSEUDONYM, REAUTH_ID)))

    def take_challenge(self):
        """Returns the attributes of the right response."""
        aka = self.last.aka
        assert (self.last.subtype, aka[KDF]) == (1, b"\0\1"), self.last.eap.hex()
        self.network = uncounted(aka[KDF_INPUT])
        self.sqn, res, ck, ik = self.usim.open(aka[RAND][2:], aka[AUTN][2:])
        assert aka[AUTN][8] & 0x80, "the separation bit"
        bound = hmac.digest(ck + ik, b"\x20" + self.network + struct.pack(">H", len(self.network))
                            + aka[AUTN][2:8] + b"\0\6", "sha256")
        keys = prf(bound[16:] + bound[:16], b"EAP-AKA'" + self.identity)
        self.k_encr, self.k_aut, self.k_re, self.msk = keys[:16], keys[16:48], keys[48:80], keys[80:144]
        self.open()
        return [self.checkcode(), attribute(200, b"skippable"), attribute(RES, counted(res, 8))]

    def finish(self, *more):
        return self.send(self.message(1, [*self.take_challenge(), *more], b""))

    def reauthenticate(self, *hidden, counter=None):
        assert self.last.subtype == 13, self.last.eap.hex()
        self.open()
        nonce, given = self.hidden[NONCE_S][2:], self.hidden[COUNTER]
        self.msk = prf(self.k_re, b"EAP-AKA' re-auth" + self.identity + given + nonce)[:64]
        plain = attribute(COUNTER, counter or given) + b"".join(hidden)
        iv = os.urandom(16)
        sealed = aes(self.k_encr, xor(iv, plain + attribute(6, bytes(14 - len(plain)))))
        return self.send(self.message(13, [attribute(ENCR_DATA, b"\0\0" + sealed), self.checkcode(),
                                           attribute(IV, b"\0\0" + iv)], nonce))

    def accepted(self):
        return (self.last.code, self.last.eap[0], self.last.msk) == (ACCEPT, 3, self.msk)

    def rejected(self):
        """After a notification of failure, if there is one."""
        if self.last.aka.get(NOTIFICATION) == b"\x40\0":
            self.send(self.message(12, []))
        return (self.last.code, self.last.eap[0], self.last.msk) == (REJECT, 4, b"")
