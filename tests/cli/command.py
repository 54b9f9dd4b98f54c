# SPDX-License-Identifier: MIT
"""Running irtos as a user would, in a directory of its own."""

import json
import os
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

IRTOS = os.environ["IRTOS"]
GUESTS = Path(os.environ["IRTOS_GUEST_DIR"])
DATA = Path(__file__).resolve().parent / "data"
PATIENCE_SECONDS = 120

# It waits for a character, and then does as tests/guest/cli.c says.
OBEDIENT = GUESTS / "tests/cli.elf"


def children(pid: int) -> list[int]:
    return [int(word) for word in
            Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid: int) -> bool:
    try:
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return False


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        directory = tempfile.TemporaryDirectory(prefix="irtos, test ")
        self.addCleanup(directory.cleanup)
        self.dir = Path(directory.name)

    def write(self, name: str, content: str | bytes) -> Path:
        path = self.dir / name
        path.write_bytes(
            content.encode() if isinstance(content, str) else content)
        return path

    def irtos(self, *arguments: str | Path, status: int = 0, typed: str = "",
              **options: Any) -> subprocess.CompletedProcess[str]:
        result = subprocess.run(
            [IRTOS, *arguments], cwd=self.dir, input=typed, encoding="utf-8",
            capture_output=True, timeout=PATIENCE_SECONDS, **options)
        self.assertEqual(result.returncode, status,
                         result.stdout + result.stderr)
        return result

    def json(self, *arguments: str | Path, **options: Any) -> Any:
        return json.loads(self.irtos(arguments[0], "--json", *arguments[1:],
                                     **options).stdout)

    def assert_refused(self, reason: str, *arguments: str | Path,
                       **options: Any) -> None:
        result = self.irtos(*arguments, status=2, **options)
        self.assertIn(reason, result.stderr)
        self.assertEqual(result.stdout, "")

    def start(self, *arguments: str | Path,
              **options: Any) -> subprocess.Popen[str]:
        pipes: dict[str, Any] = dict(
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.PIPE)
        process = subprocess.Popen([IRTOS, *arguments], cwd=self.dir,
                                   encoding="utf-8", **(pipes | options))
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline, "it never happened")
            time.sleep(0.02)
