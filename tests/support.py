# SPDX-License-Identifier: MIT
"""Running irtos as a user would, in a directory of its own."""

import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("G_TEST_BUILDDIR", ROOT / "build"))
IRTOS = BUILD / "bin/irtos"
GUESTS = Path(os.environ.get("IRTOS_GUEST_DIR", BUILD / "guest"))
DATA = ROOT / "tests/cli/data"
PATIENCE_SECONDS = int(os.environ.get("IRTOS_TEST_PATIENCE", "120"))

# It waits for a character, and then does as tests/guest/cli.c says.
OBEDIENT = GUESTS / "tests/cli.elf"

# It runs the case that case() names.
CASES = GUESTS / "tests/cases.elf"
SETTING_ADDRESS = 0x08000100

# A whole application, with the fault that plant() names.
PLANT = GUESTS / "bench/plant.elf"

Report = dict[str, Any]


def case(name: str, tick_us: int = 0, parameter: int = 0) -> list[str]:
    """QEMU's arguments for the struct setting of tests/guest/harness.h."""
    text = name.encode()
    words = [tick_us, parameter] + [int.from_bytes(text[i:i + 8], "little")
                                    for i in range(0, len(text), 8)]
    return [argument for i, word in enumerate(words) for argument in (
        "-device",
        f"loader,addr={SETTING_ADDRESS + 8 * i},data={word},data-len=8")]


def plant(fault: str) -> list[str]:
    """The arguments that run it for a second."""
    number = ["healthy", "masks", "stalls", "polls", "inverts"].index(fault)
    return [str(PLANT), "--for", "1s", "--", "-device",
            f"loader,addr={SETTING_ADDRESS},data={number},data-len=4"]


def irtos(*arguments: object, typed: str = "",
          **options: Any) -> subprocess.CompletedProcess[str]:
    return subprocess.run([IRTOS, *map(str, arguments)], input=typed,
                          encoding="utf-8", capture_output=True,
                          timeout=PATIENCE_SECONDS, **options)


def row(document: Report, name: str) -> Report:
    found: Report
    found, = (c for c in document["contexts"] if c["name"] == name)
    return found


def error_counts(context: Report) -> float:
    return float(context["counts"] - context["true_counts"])


def line_of(source: str, comment: str) -> str:
    """Such as "(cli.c:12)", for the line of a file that has a comment."""
    number, = (number for number, line in enumerate(
        (ROOT / source).read_text().splitlines(), 1)
        if f"/* {comment} */" in line)
    return f"({Path(source).name}:{number})"


def capture(elf: Path, path: Path, seconds: float, *arguments: str) -> Path:
    """UART 1 of a run in QEMU alone, with no observer."""
    words = 0x3151455254524921, int(seconds * 1e9)
    subprocess.run([
        "timeout", str(PATIENCE_SECONDS), BUILD / "bin/qemu-system-arm", "-M",
        "smdk2800", "-nodefaults", "-display", "none", "-no-reboot", "-icount",
        "shift=3,sleep=off", "-kernel", elf, "-serial", "null", "-serial",
        f"file:{path.name}", *(
            word for i, value in enumerate(words) for word in (
                "-device",
                f"loader,addr={0x08000000 + 8 * i},data={value},data-len=8")),
        *arguments], check=True, cwd=path.parent)
    return path


def events(recording: Path) -> list[tuple[int, str, str]]:
    """Time, name and fields of each event, as babeltrace2 reads them."""
    text = subprocess.run(
        ["babeltrace2", "--clock-cycles", "--no-delta", recording],
        check=True, capture_output=True, encoding="utf-8").stdout
    return [(int(time), name, fields) for time, name, fields in re.findall(
        r"^\[(\d+)\] (\w+): \{.*?\}, \{ (.*?) ?\}$", text, re.MULTILINE)]


def cross_compile(elf: Path, *arguments: object) -> None:
    subprocess.run(["arm-none-eabi-gcc", "-mcpu=arm920t", "-O2", "-g",
                    "-nostartfiles", "-o", elf, *map(str, arguments)],
                   check=True)


def blocks(page: str, language: str = "sh") -> list[str]:
    """The fenced code in a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```$",
                      (ROOT / page).read_text("utf-8"),
                      re.MULTILINE | re.DOTALL)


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

    def irtos(self, *arguments: object, status: int = 0,
              **options: Any) -> subprocess.CompletedProcess[str]:
        result = irtos(*arguments, cwd=self.dir, **options)
        self.assertEqual(result.returncode, status,
                         result.stdout + result.stderr)
        return result

    def json(self, *arguments: object, **options: Any) -> Any:
        return json.loads(self.irtos(arguments[0], "--json", *arguments[1:],
                                     **options).stdout)

    def assert_refused(self, reason: str, *arguments: object,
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
