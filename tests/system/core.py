"""A server with every interface on, and a peer on each."""
import socket

from h2_client import RawAmf
from harness import SiteTest
from mme import Mme
from supplicant import AUTS, KDF, REALM, AccessPoint, Peer, attribute
from vlr import Vlr

DECOY, UNKNOWN = "001019000000000", "001010000000099"


class CoreTest(SiteTest):
    def start(self, *arguments, **options):
        path = self.site.scratch / "vectors"
        self.server = self.site.serve("--listen", f"hostapd={path}", *arguments,
                                      listen=("s6a", "sbi", "radius", "gsup"), **options)
        ports = self.server.ports
        self.mme, self.amf, self.vlr = Mme(self, ports["s6a"]), RawAmf(self, ports["sbi"]), Vlr(self, ports["gsup"])
        self.phone = Peer(AccessPoint(self, ports["radius"], self.site.secret()))
        self.hostapd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(self.hostapd.close)
        self.hostapd.bind("")
        self.hostapd.connect(str(path))
        self.hostapd.settimeout(20)

    def ask_hostapd(self, identity):
        self.hostapd.send(f"AKA-REQ-AUTH {identity}".encode())
        return self.hostapd.recv(999).decode().split()[2:]

    def radius_token(self, identity):
        """Begins an exchange, and returns the request that would answer its challenge with an AUTS of zeros."""
        self.phone.begin(f"6{identity}{REALM}")
        return self.phone.request(self.phone.message(4, [attribute(KDF, b"\0\1"), attribute(AUTS, bytes(14))]))

    def status(self):
        [server] = self.site.json("status")["servers"]
        return server
