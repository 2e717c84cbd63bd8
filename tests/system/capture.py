"""Records traffic without privileges, by standing between the two ends, and lets tshark read it."""
import socket
import struct
import subprocess
import threading


class Capture:
    def __init__(self):
        self.packets = []

    def add(self, protocol, source, destination, payload):
        loopback = socket.inet_aton("127.0.0.1")
        body = struct.pack(">HH", source, destination) + payload
        self.packets.append(struct.pack(">BBHIBBH", 0x45, 0, 20 + len(body), 0, 64, protocol, 0)
                            + loopback * 2 + body)

    def relay_tcp(self, test, port, shown_as):
        """Returns the port to connect to in place of `port`."""
        listener = socket.create_server(("127.0.0.1", 0))
        test.addCleanup(listener.close)

        def pump(source, sink, ports):
            sequence = 1
            with source:
                try:
                    while data := source.recv(16000):
                        self.add(6, *ports, struct.pack(">IIBBHI", sequence, 0, 0x50, 8, 65535, 0) + data)
                        sequence += len(data)
                        sink.sendall(data)
                    sink.shutdown(socket.SHUT_WR)
                except OSError:
                    pass

        def accept():
            while True:
                client, (_, client_port) = listener.accept()
                server = socket.create_connection(("127.0.0.1", port))
                for arguments in ((client, server, (client_port, shown_as)),
                                  (server, client, (shown_as, client_port))):
                    threading.Thread(target=pump, args=arguments, daemon=True).start()

        threading.Thread(target=accept, daemon=True).start()
        return listener.getsockname()[1]

    def relay_udp(self, test, port, shown_as):
        """For one client at a time, which waits for each answer."""
        relay = socket.socket(type=socket.SOCK_DGRAM)
        relay.bind(("127.0.0.1", 0))
        test.addCleanup(relay.close)

        def pump():
            client = None
            while True:
                data, sender = relay.recvfrom(4096)
                answering = sender[1] == port
                client = client if answering else sender
                ports = (shown_as, client[1]) if answering else (client[1], shown_as)
                self.add(17, *ports, struct.pack(">HH", 8 + len(data), 0) + data)
                relay.sendto(data, client if answering else ("127.0.0.1", port))

        threading.Thread(target=pump, daemon=True).start()
        return relay.getsockname()[1]

    def pcap(self):
        raw_ip = 101
        return struct.pack("<IHHQII", 0xA1B2C3D4, 2, 4, 0, 65535, raw_ip) + b"".join(
            struct.pack("<4I", number, 0, len(packet), len(packet)) + packet
            for number, packet in enumerate(self.packets))

    def tshark(self, *arguments):
        return subprocess.run(["tshark", "-r", "-", "-o", "tcp.analyze_sequence_numbers:FALSE", *arguments],
                              input=self.pcap(), check=True, capture_output=True).stdout.decode()

    def complaints(self):
        return self.tshark("-Y", "_ws.malformed || _ws.expert.severity >= warning")
