"""An AMF that speaks HTTP/2 (RFC 9113) frame by frame, so that it can flood, stall or never read."""
import ctypes
import json
import socket

from amf import AUSF, NETWORK
from h2c import ACK, DATA, END_HEADERS, END_STREAM, HEADERS, RST_STREAM, SETTINGS, inflate, nghttp2

PING, GOAWAY, WINDOW_UPDATE = 6, 7, 8
PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
WIDEST_WINDOW, FIRST_WINDOW = 2**31 - 1, 65535


def frame(kind, flags, stream, payload=b""):
    return len(payload).to_bytes(3, "big") + bytes([kind, flags]) + stream.to_bytes(4, "big") + payload


def literal(name, value):
    return bytes([0, len(name)]) + name.encode() + bytes([len(value)]) + value.encode()


POST = b"".join(literal(*field) for field in [(":method", "POST"), (":scheme", "http"), (":authority", "ausf"),
                                              (":path", AUSF), ("content-type", "application/json")])


class RawAmf:
    def __init__(self, test, port, greet=True, source="127.0.0.1", tls=None):
        self.socket = socket.create_connection(("127.0.0.1", port), 20, (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="127.0.0.1")
        self.input, self.inflater = self.socket.makefile("rb"), ctypes.c_void_p()
        self.stream, self.statuses, self.told_to_go = -1, {}, False
        nghttp2.nghttp2_hd_inflate_new(ctypes.byref(self.inflater))
        test.addCleanup(nghttp2.nghttp2_hd_inflate_del, self.inflater)
        test.addCleanup(self.socket.close)
        test.addCleanup(self.input.close)
        if greet:
            self.socket.sendall(PREFACE + frame(SETTINGS, 0, 0) +
                                frame(WINDOW_UPDATE, 0, 0, (WIDEST_WINDOW - FIRST_WINDOW).to_bytes(4, "big")))

    def request(self, imsi, more=b""):
        """The frames of the next one."""
        body = b'{"supiOrSuci":"imsi-%s","servingNetworkName":"%s"%s}' % (imsi.encode(), NETWORK.encode(), more)
        self.stream += 2
        return frame(HEADERS, END_HEADERS, self.stream, POST) + frame(DATA, END_STREAM, self.stream, body)

    def answer(self):
        """The next status and body, or None if the server has closed the connection."""
        while len(head := self.input.read(9)) == 9:
            kind, flags, stream = head[3], head[4], int.from_bytes(head[5:], "big")
            payload = self.input.read(int.from_bytes(head[:3], "big"))
            assert kind != RST_STREAM
            self.told_to_go |= kind == GOAWAY
            if kind == SETTINGS and not flags & ACK:
                self.socket.sendall(frame(SETTINGS, ACK, 0))
            elif kind == HEADERS:
                self.statuses[stream] = int(inflate(self.inflater, payload)[":status"]), b""
            elif kind == DATA:
                status, body = self.statuses.pop(stream)
                if flags & END_STREAM:
                    return status, json.loads(body + payload)
                self.statuses[stream] = status, body + payload
        return None

    def ask(self, imsi):
        self.socket.sendall(self.request(imsi))
        return self.answer()
