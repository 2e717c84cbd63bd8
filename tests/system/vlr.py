"""An MSC's or SGSN's end of GSUP, sharing no code with the product."""
import socket
import struct
from collections import namedtuple

from usim import xor

LOCATION, AUTH, PURGE, INSERT, CANCEL, USSD, CHECK_IMEI = 0x04, 0x08, 0x0C, 0x10, 0x1C, 0x20, 0x30
ERROR, RESULT = 1, 2
CAUSE, TUPLE, PDP_INFO, CANCEL_TYPE, MSISDN, DOMAIN, COUNT = 2, 3, 5, 6, 8, 0x28, 0x52
RAND, SRES, KC, IK, CK, AUTN, AUTS, RES = range(0x20, 0x28)
PS, CS = (DOMAIN, b"\1"), (DOMAIN, b"\2")
CONTROL, OSMOCOM = 0xFE, 0xEE


def bcd(digits):
    return bytes.fromhex((digits + "f" * (len(digits) % 2))[::-1])[::-1]


def pack(*elements):
    return b"".join(bytes([tag, len(value)]) + value for tag, value in elements)


def unpack(data):
    elements = []
    while data:
        assert len(data) >= 2 + data[1], "an element is cut short"
        elements.append((data[0], data[2:2 + data[1]]))
        data = data[2 + data[1]:]
    return elements


def check_tuple(usim, fields):
    """Checks the whole of it, with c2 and c3 of TS 33.102 6.8.1.2, and returns its SQN."""
    sqn, res, ck, ik = usim.open(fields[RAND], fields[AUTN])
    assert (fields[RES], fields[CK], fields[IK]) == (res, ck, ik), "wrong RES or keys"
    assert fields[SRES] == xor(res[:4], res[4:]), "wrong SRES"
    assert fields[KC] == xor(xor(ck[:8], ck[8:]), xor(ik[:8], ik[8:])), "wrong Kc"
    return sqn


class Message(namedtuple("Message", "type imsi elements")):
    def get(self, tag):
        return dict(self.elements).get(tag)

    def groups(self, wanted=TUPLE):
        return [dict(unpack(value)) for tag, value in self.elements if tag == wanted]

    @property
    def cause(self):
        return self.get(CAUSE)[0] if self.type & 3 == ERROR else None


class Vlr:
    def __init__(self, test, port, name="node"):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=10)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.input = self.socket.makefile("rb")
        test.addCleanup(self.close)
        test.assertEqual(self.read()[1][0], 4)
        if name:
            self.give_name(name)

    def close(self):
        self.input.close()
        self.socket.close()

    def write(self, stream, payload):
        self.socket.sendall(struct.pack(">HB", len(payload), stream) + payload)

    def read(self):
        """None once the connection is closed."""
        header = self.input.read(3)
        return (header[2], self.input.read(int.from_bytes(header[:2], "big"))) if header else None

    def give_name(self, name, tag=0):
        self.write(CONTROL, struct.pack(">BHB", 5, len(name.encode()) + 2, tag) + name.encode() + b"\0")

    def send(self, kind, imsi, *elements):
        self.write(OSMOCOM, bytes([5, kind]) + pack((1, bcd(imsi)), *elements))

    def receive(self):
        stream, payload = self.read()
        (tag, imsi), *elements = unpack(payload[2:])
        assert (stream, payload[0], tag) == (OSMOCOM, 5, 1)
        return Message(payload[1], imsi[::-1].hex()[::-1].rstrip("f"), elements)

    def ask(self, kind, imsi, *elements):
        self.send(kind, imsi, *elements)
        answer = self.receive()
        assert answer.imsi == imsi and answer.type in (kind + ERROR, kind + RESULT, INSERT), answer
        return answer

    def register(self, imsi, *elements):
        """Returns the Insert-Subscriber-Data."""
        data = self.ask(LOCATION, imsi, *elements)
        assert data.type == INSERT, data
        self.send(INSERT + RESULT, imsi)
        assert self.receive()[:2] == (LOCATION + RESULT, imsi)
        return data

    def is_quiet(self):
        """Whether nothing has been sent since the last message that was read."""
        self.write(CONTROL, b"\0")
        return self.read() == (CONTROL, b"\1")
