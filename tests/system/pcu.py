"""Just enough of a 2G radio network and a phone to attach at a real osmo-sgsn."""
import socket
import struct

from vlr import bcd

LAI = bytes.fromhex("00f1100001")
IMEI = "353456789012340"


def lv(value):
    return bytes([len(value)]) + value


def identity(digits, kind=1):
    """TS 24.008 10.5.1.4."""
    return lv(bcd(f"{kind | len(digits) % 2 << 3:x}{digits}"))


def llc_checksum(frame):
    """TS 44.064 5.5."""
    crc = 0xFFFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xAD85DD * (crc & 1)
    return (crc ^ 0xFFFFFF).to_bytes(3, "little")


def gb(*elements):
    return b"".join(bytes([tag, 0x80 | len(value)]) + value for tag, value in elements)


class Pcu:
    """Gb over UDP: NS (TS 48.016), BSSGP (TS 48.018), LLC and GMM (TS 24.008 9.4)."""
    CELL = (8, LAI + b"\1\0\1")

    def __init__(self, test, port):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        test.addCleanup(self.socket.close)
        self.socket.settimeout(5)
        self.socket.connect(("127.0.0.1", port))
        self.tlli, self.sent = 0x78000000, 0
        self.socket.send(b"\2" + gb((0, b"\1"), (1, b"\0\1"), (4, b"\0\1")))
        self.expect(lambda pdu: pdu[0] == 3)
        self.socket.send(b"\6")
        self.expect(lambda pdu: pdu[0] == 7)
        for bvci, cell in ((b"\0\0", ()), (b"\0\2", (self.CELL,))):
            self.socket.send(b"\0\0\0\0\x22" + gb((4, bvci), (7, b"\x08"), *cell))
            self.expect(lambda pdu: pdu[:5] == b"\0\0\0\0\x23")

    def expect(self, wanted):
        while not wanted(pdu := self.socket.recv(2000)):
            if pdu[0] in (6, 10):  # NS-UNBLOCK, NS-ALIVE
                self.socket.send(bytes([pdu[0] + 1]))
        return pdu

    def send(self, kind, body=b""):
        frame = struct.pack(">BHBB", 1, 0xC001 | self.sent << 2, 8, kind) + body
        self.sent += 1
        self.socket.send(struct.pack(">IBI3x", 2, 1, self.tlli) + gb(self.CELL, (14, frame + llc_checksum(frame))))

    def receive(self):
        while True:
            rest = self.expect(lambda pdu: pdu[:5] == b"\0\0\0\2\0")[12:]
            while rest[0] != 14:
                rest = rest[2 + (rest[1] & 127):]
            frame = rest[2 if rest[1] & 128 else 3:-3]
            if frame[1] >> 5 == 6:
                return frame[4], frame[5:]

    def attach(self, imsi, card):
        """`card` takes RAND and AUTN, and gives RES, SRES or AUTS. True if the network accepts."""
        self.tlli, self.sent = self.tlli + 1, 0
        self.send(1, lv(b"\xe5\xe1") + b"\x71\0\0" + identity(imsi) + LAI + b"\1" + lv(bytes(6)))
        while True:
            kind, body = self.receive()
            if kind == 0x15:
                self.send(0x16, identity(imsi) if body[0] & 7 == 1 else identity(IMEI, 2))
            elif kind == 0x12:
                reply = card(body[3:19], body[22:38])
                if len(reply) == 14:
                    self.send(0x1C, b"\x15\x30" + lv(reply))
                else:
                    self.send(0x13, bytes([body[1] >> 4, 0x22]) + reply[:4] + b"\x23" + identity(IMEI + "0", 3)
                              + (b"\x29" + lv(reply[4:]) if reply[4:] else b""))
            else:
                if kind == 2:
                    self.send(3)
                return kind == 2
