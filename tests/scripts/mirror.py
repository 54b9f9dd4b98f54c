# SPDX-License-Identifier: MIT
"""A small signed Debian archive, served on the loopback interface."""

import hashlib
import http.server
import subprocess
import threading
from pathlib import Path

from sandbox import write


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Key:
    def __init__(self, home: Path) -> None:
        self.home = home
        home.mkdir(mode=0o700)
        self.gpg("--passphrase", "", "--quick-generate-key", "Test archive",
                 "ed25519", "sign", "never")
        self.keyring = write(home / "keyring.gpg", self.gpg("--export"))

    def gpg(self, *args: str, text: str = "") -> bytes:
        return subprocess.run(["gpg", "--batch", "--homedir", self.home,
                               *args], input=text.encode(), check=True,
                              capture_output=True).stdout

    def close(self) -> None:
        subprocess.run(["gpgconf", "--homedir", self.home, "--kill", "all"],
                       check=True)


class Handler(http.server.BaseHTTPRequestHandler):
    server: "Mirror"

    def do_GET(self) -> None:
        path = self.path.replace("%2b", "+")
        self.server.requests.append(path)
        if path not in self.server.files:
            self.send_error(404)
            return
        data = self.server.files[path]
        self.send_response(200)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data[:3] if path in self.server.cut_short else data)

    def log_message(self, *args: object) -> None:
        pass


class Mirror(http.server.ThreadingHTTPServer):
    def __init__(self, key: Key) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.key = key
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files: dict[str, bytes] = {}
        self.cut_short: set[str] = set()
        self.requests: list[str] = []
        threading.Thread(target=self.serve_forever, args=[0.01]).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()

    def add_index(self, suite: str, name: str, text: str) -> None:
        index = self.files[f"/dists/{suite}/main/{name}"] = text.encode()
        self.files[f"/dists/{suite}/InRelease"] = self.key.gpg(
            "--clearsign",
            text=f"Codename: {suite}\nComponents: main\n"
                 "Date: Sat, 01 Jan 2000 00:00:00 UTC\n"
                 f"SHA256:\n {sha256(index)} {len(index)} main/{name}\n")

    def add_qemu(self, suite: str, version: str, tarball: bytes) -> str:
        """Return the tarball's path on the server."""
        name = f"qemu_{version}+ds.orig.tar.xz"
        self.files["/pool/" + name] = tarball
        self.add_index(suite, "source/Sources",
                       f"Package: qemu\nVersion: 1:{version}+ds-1\n"
                       "Directory: pool\nChecksums-Sha256:\n"
                       f" {sha256(tarball)} {len(tarball)} {name}\n")
        return "/pool/" + name

    def add_debs(self, suite: str, debs: dict[str, bytes]) -> None:
        stanzas = []
        for name, deb in debs.items():
            self.files[f"/pool/{name}.deb"] = deb
            stanzas.append(f"Package: {name}\nVersion: 1\nArchitecture: all\n"
                           f"Filename: pool/{name}.deb\nSize: {len(deb)}\n"
                           f"SHA256: {sha256(deb)}\n")
        self.add_index(suite, "binary-all/Packages", "\n".join(stanzas))
