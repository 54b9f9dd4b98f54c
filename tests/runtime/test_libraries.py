# SPDX-License-Identifier: MIT
"""The cases of tests/guest/libc.c and cxx.cpp, with each newlib and each way
to build."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path

from support import GUESTS, ROOT, CommandTest, case, cross_compile

GUEST = ROOT / "guest"
TESTS = ROOT / "tests/guest"
KERNEL = [GUEST / "kernel/irtos.c", *GUEST.glob("port/*.[cS]"),
          *GUEST.glob("board/*.[cS]")]
COMPILE = ["-ffunction-sections", "-fdata-sections", "-Wall", "-Wextra",
           "-Werror", "-I", ROOT / "include"]
LINK = ["-T", GUEST / "board/smdk2800.ld", "-Wl,--gc-sections"]
NANO = ["--specs=nano.specs", "-u", "_printf_float"]
LIBC_CASES = [TESTS / "libc.c", *KERNEL]
OBJECTS = tempfile.TemporaryDirectory(prefix="irtos-kernel-")


def build(elf, *arguments):
    cross_compile(elf, *COMPILE, *arguments, *LINK)


@functools.cache
def compiled_kernel():
    """What build() makes of KERNEL when it is given no options."""
    objects = [Path(OBJECTS.name, source.name + ".o") for source in KERNEL]
    for source, output in zip(KERNEL, objects):
        cross_compile(output, *COMPILE, "-c", source)
    return objects


def newer_newlib(*includes):
    top = Path(subprocess.check_output([ROOT / "scripts/lib/newer-newlib"],
                                       text=True).rstrip("\n"))
    return [*(f"-isystem{top}/include/{name}" for name in includes),
            f"-L{top}/lib"]


class Program(CommandTest):
    @classmethod
    def setUpClass(cls):
        cls.elf = Path(cls.enterClassContext(tempfile.TemporaryDirectory()),
                       "program.elf")
        build(cls.elf, TESTS / "harness.c", TESTS / "spin.S", *cls.arguments())

    def console(self, name, parameter=0):
        return self.irtos("run", "--json", self.elf, "--for", "100s", "--",
                          *case(name, 1000, parameter)).stderr

    def test_each_case(self):
        names = self.irtos("run", self.elf).stdout.split()
        self.assertGreater(len(names), 3)
        for name in names:
            with self.subTest(name):
                self.console(name)


class Full(Program):
    step = 1  # between the instructions at which a task is stopped

    @staticmethod
    def arguments():
        return [TESTS / "libc.c", *compiled_kernel()]

    def test_lines_of_stderr_stay_whole(self):
        lines = self.console("printing_errors").splitlines()
        for name in "abc":
            self.assertEqual(
                [line for line in lines if line[0] == name],
                [line for i in range(30) for line in (
                    f"{name} {i} {'end':>{50 if i < 29 else 3000}}",
                    f"{name}: Not owner")])
        self.assertEqual(len(lines), 180)
        self.assertNotEqual(lines, sorted(lines, key=lambda line: line[0]))

    def test_when_unfinished_lines_go_out(self):
        self.assertEqual(self.console("unfinished_lines"),
                         "error1busy23kept4u5\n")

    def test_a_task_may_be_stopped_anywhere(self):
        text = self.console("a_task_may_be_stopped_anywhere", self.step)
        self.assertEqual([line for line in text.splitlines() if not
                          re.fullmatch(r"7?!|7|2|21|21\.|21\.5", line)], [])


class Nano(Full):
    step = 3

    @staticmethod
    def arguments():
        return [*LIBC_CASES, *NANO]


class NanoForTheLinkerAlone(Full):
    """The kernel as Meson built it, with the full library's headers."""

    # newlib then allocates at a task's first float, and may lose that.
    test_a_task_may_be_stopped_anywhere = None

    @staticmethod
    def arguments():
        return [TESTS / "libc.c", *NANO, "-Wl,--whole-archive",
                GUESTS / "libirtos-libc.a", "-Wl,--no-whole-archive",
                "-Wl,--start-group", GUESTS / "libirtos.a", "-lc",
                "-Wl,--end-group"]


class NewerFull(Full):
    step = 3

    @staticmethod
    def arguments():
        return [*LIBC_CASES, *newer_newlib("")]


class NewerNano(Full):
    step = 3

    @staticmethod
    def arguments():
        return [*Nano.arguments(), *newer_newlib("nano", "")]


class LinkTimeOptimised(Full):
    step = 37

    @staticmethod
    def arguments():
        return [*LIBC_CASES, "-O3", "-flto"]


class Small(LinkTimeOptimised):
    @staticmethod
    def arguments():
        return [*Nano.arguments(), "-Os", "-flto"]


class Unoptimised(LinkTimeOptimised):
    @staticmethod
    def arguments():
        return [*LIBC_CASES, "-O0"]


class Cxx(Program):
    @staticmethod
    def arguments():
        return [TESTS / "cxx.cpp", *compiled_kernel(), "-lstdc++", "-lm"]

    def test_lines_of_cout_stay_whole(self):
        self.assertEqual(self.console("printing_with_cout"), "a 42\nb 42\n")

    def test_constructors_in_a_circle_are_a_fault(self):
        self.assertIn("cannot wait for a static object's constructor",
                      self.irtos("run", self.elf, "--for", "1s", "--",
                                 *case("constructors_in_a_circle"),
                                 status=1).stdout)


del Program
