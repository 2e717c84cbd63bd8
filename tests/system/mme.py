"""An MME that shares no code with the product, and can say what no real one would."""
import socket
import struct
from collections import namedtuple

S6A, TGPP = 16777251, 10415
CER, DWR, DPR, ULR, CLR, AIR, PUR, NOR = 257, 280, 282, 316, 317, 318, 321, 323
HOME = bytes.fromhex("00f110")
Vector = namedtuple("Vector", "rand xres autn kasme")


def avp(code, value, flags=0x40):
    if isinstance(value, int):
        value = struct.pack(">I", value)
    elif isinstance(value, str):
        value = value.encode()
    elif isinstance(value, list):
        value = b"".join(value)
    if code >= 500:
        flags, value = flags | 0x80, struct.pack(">I", TGPP) + value
    return struct.pack(">II", code, flags << 24 | len(value) + 8) + value + bytes(-len(value) % 4)


def message(command, avps, flags=0xC0, application=S6A, hop=1):
    body = b"".join(avps)
    return struct.pack(">5I", 1 << 24 | len(body) + 20, flags << 24 | command, application, hop,
                       hop) + body


class Avps:
    def __init__(self, data):
        self.data, self.items = data, []
        while data:
            code, word = struct.unpack(">II", data[:8])
            length = word & 0xFFFFFF
            self.items.append((code, data[12 if word >> 31 else 8:length]))
            data = data[length + -length % 4:]

    def all(self, code):
        return [value for found, value in self.items if found == code]

    def get(self, *path):
        values = self.all(path[0])
        if not values:
            return None
        return Avps(values[0]).get(*path[1:]) if path[1:] else values[0]

    def number(self, *path):
        value = self.get(*path)
        return None if value is None else int.from_bytes(value, "big")


class Message(Avps):
    def __init__(self, raw):
        super().__init__(raw[20:])
        _, word, self.application, self.hop, _ = struct.unpack(">5I", raw[:20])
        self.raw, self.flags, self.command = raw, word >> 24, word & 0xFFFFFF

    @property
    def result(self):
        """An Experimental-Result is negative."""
        return self.number(268) or -self.number(297, 298)

    @property
    def vectors(self):
        assert self.result == 2001, (self.result, self.get(281))
        return [Vector(*(Avps(group).get(code) for code in (1447, 1448, 1449, 1450)))
                for group in Avps(self.get(1413)).all(1414)]


class Mme:
    def __init__(self, test, port, host="mme.test", greet=True, source="127.0.0.1", tls=None):
        self.host, self.hop, self.requests = host, 0, []
        self.socket = socket.create_connection(("127.0.0.1", port), 20, (source, 0))
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="127.0.0.1")
        test.addCleanup(self.socket.close)
        if greet:
            assert self.greet().result == 2001

    def origin(self, host=None):
        return [avp(264, host or self.host), avp(296, "test")]

    def greet(self, application=S6A, extra=()):
        return self.ask(CER, [*self.origin(), avp(257, b"\0\1\x7f\0\0\1"), avp(266, 0),
                              avp(269, "test", 0), avp(260, [avp(266, TGPP), avp(258, application)]),
                              *extra], flags=0x80, application=0)

    def _read(self, size):
        data = b""
        while len(data) < size and (more := self.socket.recv(size - len(data))):
            data += more
        return data

    def receive(self):
        """None if the server has closed the connection."""
        try:
            head = self._read(4)
            size = int.from_bytes(head[1:], "big")
            raw = head + self._read(size - 4)
        except ConnectionResetError:
            return None
        return Message(raw) if len(head) == 4 and len(raw) == size else None

    def send(self, command, avps, **header):
        self.hop += 1
        self.socket.sendall(message(command, avps, hop=self.hop, **header))

    def answer(self):
        while (received := self.receive()) and received.flags & 0x80:
            self.requests.append(received)
        return received

    def ask(self, command, avps, **header):
        self.send(command, avps, **header)
        answer = self.answer()
        assert answer is None or (answer.hop, answer.command) == (self.hop, command)
        return answer

    def next_request(self, result=2001):
        request = self.requests.pop(0) if self.requests else self.receive()
        if result:
            self.socket.sendall(message(request.command, [avp(268, result), *self.origin()], 0x40,
                                        request.application, request.hop))
        return request

    def common(self, identity, host=None):
        return [avp(263, f"{self.host};1;{self.hop}"), avp(260, [avp(266, TGPP), avp(258, S6A)]),
                avp(277, 1), *self.origin(host), avp(283, "localdomain"), avp(1, identity)]

    def air_avps(self, identity, count=1, resync=None, plmn=HOME, host=None):
        wanted = [avp(1410, count), avp(1412, 1)] + ([avp(1411, resync)] if resync else [])
        return [*self.common(identity, host), avp(1408, wanted), avp(1407, plmn)]

    def air(self, *arguments, **options):
        return self.ask(AIR, self.air_avps(*arguments, **options))

    def vector(self, *arguments, **options):
        [vector] = self.air(*arguments, **options).vectors
        return vector

    def ulr(self, identity, plmn=HOME, host=None, rat=1004):
        """With all that Open5GS puts in one."""
        terminal = avp(1401, [avp(1402, "86650704004053"), avp(1403, "01")])
        return self.ask(ULR, [*self.common(identity, host), terminal, avp(1032, rat),
                              avp(1405, 0x22), avp(1407, plmn), avp(1615, 0, 0), avp(1648, 2, 0)])

    def pur(self, identity):
        return self.ask(PUR, self.common(identity))

    def nor(self, identity):
        return self.ask(NOR, [*self.common(identity), avp(1443, 0)])

    def watchdog(self):
        return self.ask(DWR, self.origin(), flags=0x80, application=0)
