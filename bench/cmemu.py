# SPDX-License-Identifier: MIT
"""Reads the measurements in a checkout of CMEmu, and repeats one in QEMU.

CMEmu (github.com/mimuw-distributed-systems-group/cmemu), from the University
of Warsaw, keeps flash images with what real chips left in RAM after them.
"""

import ast
import io
import struct
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import msgpack  # type: ignore

TIMEOUT = ["timeout", "600"]
MOST_BYTES = 1024  # in a reply of the GDB stub

# The programs count on a debug probe to have turned the DWT on.
DEMCR = 0xe000edfc
TRCENA = 1 << 24

# Past the end of every image, and on a page of its own: QEMU runs a page with
# a breakpoint one instruction at a time.
STOP_OFFSET = 0x7fc00


@dataclass(frozen=True)
class Chip:
    folder: str
    cpu: str
    timing: str
    flash_base: int
    ram: str


# TI's cache is RAM at 0x11000000 while it is off.
TI_RAM = "80K@0x20000000+8K@0x11000000"
CHIPS = {
    "STM32F100": Chip("stm32f100rbt6", "cortex-m3", "stm32f1", 0x08000000,
                      "8K@0x20000000"),
    "CC2650": Chip("flash", "cortex-m3", "cc2650", 0, TI_RAM),
    "CC2652": Chip("cc2652", "cortex-m4", "cc2652", 0, TI_RAM),
}


@dataclass
class Measurement:
    chip: Chip
    image: bytes
    dump: dict[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        return dict(ast.literal_eval(self.dump["configuration_name"]))

    def on_the_chip(self, symbol: str) -> list[int]:
        return words(bytes(self.variable(symbol)["content"]))

    def variable(self, symbol: str) -> Any:
        return next(variable for variable in self.dump["mem_dump"]
                    if variable["symbol_name"] == symbol)


def words(data: bytes) -> list[int]:
    return [word for word, in struct.iter_unpack("<I", data)]


def measurements(chip: Chip, archive: Path) -> Iterator[Measurement]:
    """An archive has an image and a dump for each of a program's settings."""
    data = subprocess.run(["zstd", "-dc", archive], stdout=subprocess.PIPE,
                          check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(data)) as tar:
        files = {member.name: file.read() for member in tar
                 if (file := tar.extractfile(member))}
    for name, content in files.items():
        if name.endswith(".dump"):
            yield Measurement(chip, files[name[:-len("dump")] + "flash"],
                              msgpack.unpackb(content, strict_map_key=False))


def ask(to_stub: IO[bytes], from_stub: IO[bytes], request: str) -> str:
    """One exchange of GDB's remote protocol."""
    to_stub.write(f"+${request}#{sum(request.encode()) % 256:02x}".encode())
    to_stub.flush()
    reply = b""
    while reply[-3:-2] != b"#":
        if not (byte := from_stub.read(1)):
            raise RuntimeError("QEMU ended before the program did")
        reply += byte
    return reply[reply.index(b"$") + 1:-3].decode()


def prepared_image(measurement: Measurement) -> bytes:
    """With a reset vector and an exit of ours. Neither is in what is timed."""
    image = bytearray(measurement.image.ljust(STOP_OFFSET + 4, b"\xff"))
    struct.pack_into("<I", image, 4,
                     measurement.dump["emulator_main_addr"] | 1)
    end = measurement.dump["emulator_exit_addr"] - measurement.chip.flash_base
    halfwords = (STOP_OFFSET - end - 4) // 2
    struct.pack_into("<HH", image, end, 0xf000 | halfwords >> 11,
                     0xb800 | halfwords & 0x7ff)  # B.W
    return bytes(image)


def in_qemu(qemu: Path, measurement: Measurement, symbol: str,
            timing: dict[str, object]) -> list[int]:
    """What the program leaves in a variable under our model."""
    chip, variable = measurement.chip, measurement.variable(symbol)
    size = len(variable["content"])
    with tempfile.NamedTemporaryFile() as image:
        image.write(prepared_image(measurement))
        image.flush()
        command = [
            *TIMEOUT, f"{qemu}", "-nodefaults", "-display", "none", "-S",
            "-M", f"generic-cortex-m,flash=512K@{chip.flash_base:#x}"
            f",ram={chip.ram}", "-cpu", chip.cpu, "-kernel", image.name,
            "-icount", "shift=cycles,sleep=off", "-gdb", "stdio",
            "-device", f"loader,addr={DEMCR:#x},data={TRCENA:#x},data-len=4"]
        for name, value in ({"chip": chip.timing} | timing).items():
            command += ["-global", f"cortex-m-timing.{name}={value}"]
        with subprocess.Popen(command, stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as child:
            assert child.stdin and child.stdout
            stub = partial(ask, child.stdin, child.stdout)
            try:
                stub(f"Z1,{chip.flash_base + STOP_OFFSET:x},2")
                if not stub("c").startswith("T05"):
                    raise RuntimeError("the program did not reach its end")
                return [word for start in range(0, size, MOST_BYTES)
                        for word in words(bytes.fromhex(stub(
                            f"m{variable['addr'] + start:x},"
                            f"{min(size - start, MOST_BYTES):x}")))]
            finally:
                child.terminate()
