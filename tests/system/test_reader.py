"""The card's APDUs in its two homes: a card file behind vpcd's protocol, and the firmware example."""
import json
import os
import socket
import subprocess
from pathlib import Path

from harness import AKALIAS, IMSI, Site, SiteTest
from mme import Mme

SELECT_USIM = "00a4040c07a0000000871002"


class Terminal:
    def identity(self):
        self.send(SELECT_USIM)
        swapped = self.send("00b0870009")[2:-4]
        return "".join(swapped[at + 1] + swapped[at] for at in range(0, 16, 2))[1:]

    def authenticate(self, vector):
        status = self.send(f"008800812210{vector.rand.hex()}10{vector.autn.hex()}")
        return self.send("00c00000" + status[2:])


class Reader(Terminal):
    def __init__(self, test, card, *options):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            test.site.serve_card(card, "--reader", f"127.0.0.1:{listener.getsockname()[1]}", *options)
            self.socket = listener.accept()[0]
        test.addCleanup(self.socket.close)

    def send(self, command, answered=True):
        self.socket.sendall(bytes.fromhex(f"{len(command) // 2:04x}{command}"))
        if answered:
            return self.socket.recv(int.from_bytes(self.socket.recv(2), "big")).hex()

    def reset(self):
        self.send("02", answered=False)
        return self.send("04")


class Firmware(Terminal):
    def __init__(self, test, flash):
        self.process = subprocess.Popen(Path(AKALIAS).with_name("desktop-card"), stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE, text=True, env={**os.environ, "CARD_FLASH": flash})
        test.addCleanup(self.process.communicate)

    def send(self, command):
        print(command, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().strip()

    def reset(self):
        return self.send("")


class Cards(SiteTest):
    def assert_rotates(self, terminal):
        mme, aliases = Mme(self, self.site.serve().port), []
        for _ in range(3):
            self.assertEqual(terminal.reset()[:2], "3b")
            aliases.append(terminal.identity())
            self.assertEqual(terminal.send("00b09e0002"), "ffff9000")
            vector = mme.vector(aliases[-1])
            self.assertEqual(terminal.authenticate(vector)[:20], "db08" + vector.xres.hex())
            self.assertEqual(terminal.authenticate(vector)[:4], "dc0e")
            self.assertEqual((terminal.send("00d69e00020bf6"), terminal.identity()), ("9000", aliases[-1]))
        self.assertEqual(self.site.run("resolve", "-", input="\n".join(set(aliases))).split(), [IMSI] * 3)

    def test_in_a_reader(self):
        card = self.site.card(scheme="alias")
        reader = Reader(self, card)
        self.assert_rotates(reader)
        self.assertEqual(json.loads(card.read_text())["files"]["6fe3"][:6], "0bf6ff")
        self.assertEqual((reader.send(""), reader.send("00d60000ff" + "00" * 60000)), ("6700", "6700"))
        self.site.run("card", "identity", card)
        self.assertNotIn("files", json.loads(card.read_text()))

    def test_in_firmware(self):
        self.site.run("card", "image", self.site.card(scheme="alias"), "-o", "flash")
        self.assert_rotates(Firmware(self, self.site.scratch / "flash"))

    def test_switching_when_the_identity_is_read(self):
        reader = Reader(self, self.site.card(scheme="alias"), "--switch-on-read")
        first = reader.identity()
        self.assertEqual(reader.identity(), first)
        reader.authenticate(Mme(self, self.site.serve().port).vector(first))
        self.assertNotEqual(reader.identity(), first)

    def test_the_iccid_the_length_of_the_mnc_and_the_pin_come_from_the_file(self):
        self.site = Site(self, "--plmn", "999123")
        self.site.add("999123000000001", "--iccid", "8999900000000001012")
        self.site.run("card", "issue", "999123000000001", "-o", "card", "--pin", "4321")
        card = self.site.scratch / "card"
        reader = Reader(self, card)
        self.assertEqual(reader.send("00b082000a"), "989909000000001010f29000")
        self.assertEqual([reader.send(command) for command in (SELECT_USIM, "00b0830004", "00b0870009",
                                                               "002000010831313131ffffffff")],
                         ["9000", "000000039000", "6982", "63c2"])
        self.assertEqual(json.loads(card.read_text())["pin_tries"], 2)
        puk = json.loads(card.read_text())["puk"].encode().hex()
        self.assertEqual(reader.send(f"002c000110{puk}31313131ffffffff"), "9000")
        self.assertEqual((reader.identity(), json.loads(card.read_text())["pin"]), ("999123000000001", "1111"))
        self.site.refuses("4 to 8 digits", "card", "issue", "999123000000001", "-o", "x", "--pin", "12", status=2)
