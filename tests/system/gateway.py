"""A gateway that sends the AVPs of Open5GS's SMF."""
import struct

from harness import IMSI
from mme import TGPP, Mme, avp

GX, CCR = 16777238, 272
INITIAL, UPDATE, TERMINATION = 1, 2, 3
LOOPBACK = b"\0\1\x7f\0\0\1"


def low_3gpp(code, value):
    """`avp` takes every code below 500 for the IETF's."""
    return struct.pack(">I", code) + avp(500, value)[4:]


def subscription(data, kind=1):
    return avp(443, [avp(450, kind), avp(444, data)])


def features(number, bits):
    return avp(628, [avp(266, TGPP), avp(629, number, 0), avp(630, bits, 0)], 0)


class Gateway(Mme):
    def __init__(self, test, port, host="smf.test", **options):
        super().__init__(test, port, host, **options)

    def greet(self, application=GX, extra=()):
        return super().greet(application, extra)

    def ccr_avps(self, identity=IMSI, apn="internet", kind=INITIAL, host=None):
        avps = [avp(263, "smf.test;1;app_gx"), *self.origin(host), avp(283, "localdomain"), avp(258, GX),
                avp(416, kind), avp(415, kind - 1), subscription(identity), subscription("15551234567", 0),
                avp(30, apn)]
        if kind == TERMINATION:
            return avps + [avp(295, 1)]
        return avps + [
            features(1, 0xB), avp(1024, 1), avp(8, bytes([10, 45, 0, 2])),
            avp(97, bytes.fromhex("004020010db8cafe0001")), avp(1027, 5), avp(1032, 1004),
            avp(1016, [avp(1041, 1000, 0), avp(1040, 1000, 0)]),
            avp(1049, [avp(1028, 9), avp(1034, [avp(1046, 8), avp(1047, 1), avp(1048, 1)])]),
            low_3gpp(22, bytes.fromhex("8200f110000100f11000000101")), low_3gpp(23, b"\0\0"),
            low_3gpp(18, "00101"), avp(1050, LOOPBACK), low_3gpp(13, "0800"),
            avp(458, [avp(459, 0), avp(460, "8665070400405301")], 0), avp(1009, 0), avp(1008, 1),
            avp(501, LOOPBACK), avp(1022, [avp(503, 1)])]

    def ask_gx(self, avps, command=CCR, **header):
        return self.ask(command, avps, application=GX, **header)

    def ccr(self, *arguments, **options):
        return self.ask_gx(self.ccr_avps(*arguments, **options))
