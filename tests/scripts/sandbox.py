# SPDX-License-Identifier: MIT
"""A test case with a directory, a cache and a copy of the scripts."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import ROOT


def write(path: Path, content: str | bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    data = content.encode() if isinstance(content, str) else content
    path.write_bytes(data)
    if data.startswith(b"#!"):
        path.chmod(0o755)
    return path


class Sandbox(unittest.TestCase):
    def setUp(self) -> None:
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.checkout = self.dir / "checkout"
        shutil.copytree(ROOT / "scripts", self.checkout / "scripts")
        # No test may reach the network, even by falling back.
        self.env = dict(os.environ, XDG_CACHE_HOME=str(self.dir / "cache"),
                        IRTOS_DEBIAN_MIRROR=f"file:{self.dir}/none",
                        IRTOS_QEMU_URL=f"file://{self.dir}/none",
                        no_proxy="127.0.0.1")

    def script(self, name: str) -> Path:
        return self.checkout / "scripts" / name

    def call(self, *command: str | Path, status: int = 0,
             cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(command, env=self.env, cwd=cwd or self.dir,
                              stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, timeout=500)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def assert_fails(self, message: str, *command: str | Path,
                     status: int = 1) -> str:
        errors = self.call(*command, status=status).stderr
        self.assertIn(message, errors)
        return errors
