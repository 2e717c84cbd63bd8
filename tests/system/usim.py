"""A stock USIM that shares no code with the product: Milenage over libcrypto's bare AES."""
import ctypes
import hashlib
import hmac

from harness import K, OPC

_crypto = ctypes.CDLL("libcrypto.so.3")


def aes(key, block):
    schedule, out = ctypes.create_string_buffer(512), ctypes.create_string_buffer(16)
    _crypto.AES_set_encrypt_key(key, 128, schedule)
    _crypto.AES_encrypt(block, out, schedule)
    return out.raw


def aes_decrypt(key, block):
    schedule, out = ctypes.create_string_buffer(512), ctypes.create_string_buffer(16)
    _crypto.AES_set_decrypt_key(key, 128, schedule)
    _crypto.AES_decrypt(block, out, schedule)
    return out.raw


def xor(a, b):
    return bytes(x ^ y for x, y in zip(a, b))


def rotate(block, count):
    return block[count:] + block[:count]


class Usim:
    def __init__(self, k=K, opc=OPC):
        self.k, self.opc = bytes.fromhex(k), bytes.fromhex(opc)

    def _temp(self, rand):
        return aes(self.k, xor(rand, self.opc))

    def _out(self, rand, rotation, constant):
        block = xor(rotate(xor(self._temp(rand), self.opc), rotation), constant.to_bytes(16, "big"))
        return xor(aes(self.k, block), self.opc)

    def _macs(self, rand, sqn, amf):
        block = xor(self._temp(rand), rotate(xor((sqn + amf) * 2, self.opc), 8))
        return xor(aes(self.k, block), self.opc)

    def sqn(self, rand, autn):
        """Quickly, without checking the MAC."""
        return int.from_bytes(xor(autn[:6], self._out(rand, 0, 1)), "big")

    def open(self, rand, autn):
        """Returns SQN, RES, CK and IK, if the MAC is right."""
        out2 = self._out(rand, 0, 1)
        sqn = xor(autn[:6], out2)
        assert self._macs(rand, sqn, autn[6:8])[:8] == autn[8:], "MAC failure"
        return int.from_bytes(sqn, "big"), out2[8:], self._out(rand, 4, 2), self._out(rand, 8, 4)

    def check(self, vector, plmn=bytes.fromhex("00f110")):
        """Checks the whole of an E-UTRAN vector, and returns its SQN."""
        sqn, res, ck, ik = self.open(vector.rand, vector.autn)
        data = b"\x10" + plmn + b"\0\3" + vector.autn[:6] + b"\0\6"
        assert res[:len(vector.xres)] == vector.xres, "wrong XRES"
        assert hmac.digest(ck + ik, data, hashlib.sha256) == vector.kasme, "wrong KASME"
        return sqn

    def auts(self, rand, sqn, amf=b"\0\0"):
        sqn = sqn.to_bytes(6, "big")
        return xor(sqn, self._out(rand, 12, 8)) + self._macs(rand, sqn, amf)[8:]
