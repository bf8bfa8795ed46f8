"""A postbus peer written from docs/protocol.md. Usage: client.py SOCKET NAME PASSWORD"""

import json
import secrets
import socket
import struct
import sys


class Peer:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(path)
        self.reader = self.socket.makefile("rb")
        self.nonce = secrets.token_hex(8)
        self.last_id = 0

        bus_id = secrets.token_hex(8)
        theirs = self.wait_for(lambda packet: packet["kind"] == "hello")
        self.send("hello", versions=[1], features=[], id=bus_id, name="python", nonce=self.nonce, ack=theirs["nonce"])
        self.wait_for(lambda packet: packet.get("ack") == self.nonce)
        self.send("routes", routes=[{"id": bus_id, "path": [bus_id], "handles": [], "hears": []}], gone=[])

    def send(self, kind, **fields):
        body = json.dumps({"postbus": 1, "kind": kind, **fields}).encode()
        self.socket.sendall(struct.pack(">I", len(body)) + body)

    def wait_for(self, wanted):
        while prefix := self.reader.read(4):
            packet = json.loads(self.reader.read(struct.unpack(">I", prefix)[0]))
            if wanted(packet):
                return packet
        raise ConnectionError("The server closed the link.")

    def request(self, envelope):
        self.last_id += 1
        self.send("request", id=self.last_id, envelope=envelope)
        last_kinds = ("reply", "failure", "error")
        return self.wait_for(lambda packet: packet["kind"] in last_kinds and packet["id"] == self.last_id)

    def close(self):
        self.send("bye", nonce=self.nonce)
        self.socket.close()


if __name__ == "__main__":
    path, name, password = sys.argv[1:]
    peer = Peer(path)
    print(json.dumps(peer.request({"SignIn": {"name": name, "password": password}})))
    peer.close()
