"""Just enough of an HTTP/2 server (RFC 9113) to stand in for a network function."""
import collections
import contextlib
import ctypes
import json
import socket
import socketserver
import ssl
import threading
import time

DATA, HEADERS, RST_STREAM, SETTINGS = 0, 1, 3, 4
END_STREAM, ACK, END_HEADERS = 1, 1, 4
PREFACE_SIZE, FRAME_LIMIT = 24, 16384
SILENCE, RESET = "silence", "reset"

Request = collections.namedtuple("Request", "method path headers body time")
nghttp2 = ctypes.CDLL("libnghttp2.so.14")
nghttp2.nghttp2_hd_inflate_hd2.restype = ctypes.c_ssize_t


class Field(ctypes.Structure):
    _fields_ = [("name", ctypes.c_void_p), ("value", ctypes.c_void_p), ("name_size", ctypes.c_size_t),
                ("value_size", ctypes.c_size_t), ("flags", ctypes.c_uint8)]


def inflate(inflater, block):
    """Python has no HPACK, so the library that the server needs anyway is borrowed."""
    final, emitted = 1, 2
    headers, field, flags = {}, Field(), ctypes.c_int()
    while not flags.value & final:
        flags.value = 0
        used = nghttp2.nghttp2_hd_inflate_hd2(inflater, ctypes.byref(field), ctypes.byref(flags),
                                              block, ctypes.c_size_t(len(block)), 1)
        assert used >= 0
        if flags.value & emitted:
            name = ctypes.string_at(field.name, field.name_size).decode()
            headers[name] = ctypes.string_at(field.value, field.value_size).decode()
        block = block[used:]
    nghttp2.nghttp2_hd_inflate_end_headers(inflater)
    return headers


class Connection(socketserver.StreamRequestHandler):
    def send(self, kind, flags, stream, payload=b""):
        self.wfile.write(len(payload).to_bytes(3, "big") + bytes([kind, flags]) +
                         stream.to_bytes(4, "big") + payload)

    def respond(self, stream, headers, body):
        request = Request(headers[":method"], headers[":path"], headers,
                          json.loads(body) if body else None, time.monotonic())
        answer = self.server.answer(request)
        self.server.requests.append(request)
        if answer == RESET:
            self.send(RST_STREAM, 0, stream, (2).to_bytes(4, "big"))
        elif answer != SILENCE:
            status, content = answer
            text = b"" if content is None else json.dumps(content).encode()
            self.send(HEADERS, END_HEADERS | (0 if text else END_STREAM), stream, b"\x08\x03%d" % status)
            for at in range(0, len(text), FRAME_LIMIT):
                last = at + FRAME_LIMIT >= len(text)
                self.send(DATA, END_STREAM if last else 0, stream, text[at:at + FRAME_LIMIT])

    def handle(self):
        inflater, headers, body = ctypes.c_void_p(), {}, b""
        nghttp2.nghttp2_hd_inflate_new(ctypes.byref(inflater))
        self.server.connections.append(self.connection)
        self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(ConnectionError, ssl.SSLError):
            self.rfile.read(PREFACE_SIZE)
            self.send(SETTINGS, 0, 0)
            while len(head := self.rfile.read(9)) == 9:
                kind, flags, stream = head[3], head[4], int.from_bytes(head[5:], "big")
                payload = self.rfile.read(int.from_bytes(head[:3], "big"))
                if kind == SETTINGS and not flags & ACK:
                    self.send(SETTINGS, ACK, 0)
                elif kind == HEADERS:
                    headers, body = inflate(inflater, payload), b""
                elif kind == DATA:
                    body += payload
                if kind in (HEADERS, DATA) and flags & END_STREAM:
                    self.respond(stream, headers, body)
        nghttp2.nghttp2_hd_inflate_del(inflater)


class Mock(socketserver.ThreadingTCPServer):
    """`answer` turns a Request into (status, JSON or None), SILENCE or RESET."""
    daemon_threads = True

    def __init__(self, test, answer, listening=True, tls=None):
        super().__init__(("127.0.0.1", 0), Connection, bind_and_activate=False)
        self.server_bind()
        self.test, self.answer, self.requests, self.connections = test, answer, [], []
        self.address = "127.0.0.1:%d" % self.server_address[1]
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        test.addCleanup(self.server_close)
        if listening:
            self.listen()

    def listen(self):
        """Until this is called, the port is ours but refuses connections."""
        self.server_activate()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        self.test.addCleanup(self.shutdown)

    def seen(self, method):
        return [request for request in self.requests if request.method == method]
