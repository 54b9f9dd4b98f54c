# SPDX-License-Identifier: MIT
"""Each linter passes a good file and fails the same file with one fault."""

import json
import os
import re
import shutil

from sandbox import Sandbox, write
from support import ROOT

C = """/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "qemu/osdep.h"

int half(int a, int b)
{
    return (a - b) / 2;
}
"""
GUEST_C = """/* SPDX-License-Identifier: MIT */
#include <stdio.h>

int count(int n)
{
#if defined(__arm__) && defined(TRACE)
    n -= putchar(n);
#endif
    return n;
}
"""
HEADER = "/* SPDX-License-Identifier: MIT */\n"
SHELL = '#!/bin/sh\n# SPDX-License-Identifier: MIT\nls "$1"\n'
PYTHON = "# SPDX-License-Identifier: MIT\ncount: int = 1\n"


class Lint(Sandbox):
    def setUp(self) -> None:
        super().setUp()
        for name in ".clang-format", ".clang-tidy", "mypy.ini":
            shutil.copy(ROOT / name, self.checkout)
        self.build = self.checkout / "build"
        write(self.build / "meson-info/intro-buildoptions.json",
              '[{"name": "qemu_kit", "value": ""}]')
        write(self.build / "qemu/osdep.h", "")
        (self.build / "qemu/kit").symlink_to(os.environ["QEMU_KIT"])

    def compiled(self, name: str, *compilers: str) -> str:
        write(self.build / "compile_commands.json", json.dumps([
            {"directory": str(self.build), "file": f"../{name}",
             "command": f"{compiler} -I. -Wall -MD -o x.o -c ../{name}"}
            for compiler in compilers]))
        return name

    def assert_catches(self, check: str, name: str, good: str, old: str,
                       new: str) -> None:
        file = write(self.checkout / name, good)
        self.call(self.script("lib/lint.py"), file)
        write(file, good.replace(old, new))
        self.assertIn(f"--- {check}: {name}\n", self.call(
            self.script("lib/lint.py"), file.parent, status=1).stdout)

    def test_host_format(self) -> None:
        self.assert_catches("clang_format", self.compiled("tools/a.c", "cc"),
                            C, ")\n{", ") {")

    def test_host_fault(self) -> None:
        self.assert_catches("clang_tidy", self.compiled("tools/a.c", "cc"),
                            C, "a - b", "a - a")

    def test_fault_in_a_variant_of_the_guest(self) -> None:
        gcc = "arm-none-eabi-gcc -mcpu=arm920t"
        name = self.compiled("guest/a.c", gcc, gcc + " -DTRACE", gcc)
        self.assert_catches("clang_tidy", name, GUEST_C, "putchar(n)", "n / 0")

    def test_overlay_style(self) -> None:
        self.assert_catches("checkpatch",
                            self.compiled("qemu-s3c2800/hw/a.c", "cc"),
                            C, "a - b", "a-b")

    def test_overlay_warning(self) -> None:
        self.assert_catches("qemu_warnings",
                            self.compiled("qemu-s3c2800/hw/a.c", "cc"),
                            C, "    return", "    int c;\n    return")

    def test_overlay_licence(self) -> None:
        self.assert_catches("spdx", self.compiled("qemu-s3c2800/hw/a.c", "cc"),
                            C, "GPL-2.0-or-later", "MIT")

    def test_an_include_that_goes_upward(self) -> None:
        self.assert_catches(
            "layering", "guest/kernel/sched/a.h",
            HEADER + '#include "../time/time.h"\n', "time/time", "sync/sync")

    def test_an_include_of_a_lower_layers_inner_header(self) -> None:
        self.assert_catches(
            "layering", "tools/irtos/output/a.h",
            HEADER + '#include "../run/run.h"\n', "run.h", "qemu.h")

    def test_a_chips_name_in_portable_code(self) -> None:
        for folder, name in [("kernel/time", "S3C2800_TIMER"), ("libc", "FIQ"),
                             ("common", "__ARM_ARCH"), ("cmsis", "SysTick")]:
            self.assert_catches("portability", f"guest/{folder}/a.h",
                                HEADER + "/* An alarm. */\n", "alarm", name)

    def test_a_board_or_a_kernel_in_the_rest_of_the_command(self) -> None:
        for folder, name in [("run", "smdk2800"), ("kernels", "0xFFFF0000"),
                             ("output", "UART 1"), ("observe", "FreeRTOS"),
                             ("analysis", "MK_Start"), ("boards", "mk_cpu")]:
            self.assert_catches("portability", f"tools/irtos/{folder}/a.h",
                                HEADER + "/* ARM alarm. */\n", "alarm", name)

    def test_shell(self) -> None:
        self.assert_catches("shellcheck", "tools/a", SHELL, '"$1"', "$1")

    def test_python_style(self) -> None:
        self.assert_catches("flake8", "tests/a.py", PYTHON, " = ", "=")

    def test_python_types(self) -> None:
        self.assert_catches("mypy", "tools/a.py", PYTHON, "1", "'one'")

    def test_only_the_faulty_file_of_several_is_named(self) -> None:
        for name, good, old, new in [
                ("tools/{}.h", HEADER + "int n;\n", " n", "  n"),
                ("qemu-common/{}.h", C, "a - b", "a-b"),
                ("tools/{}", SHELL, '"$1"', "$1"),
                ("tools/{}.py", PYTHON, ": int = 1", ": str=1")]:
            for stem in "abc":
                write(self.checkout / name.format(stem),
                      good.replace(old, new) if stem == "b" else good)
        output = self.call(self.script("lib/lint.py"), "tools", "qemu-common",
                           cwd=self.checkout, status=1).stdout
        self.assertCountEqual(re.findall(r"(?m)^--- (.*)", output), [
            "clang_format: tools/b.h", "checkpatch: qemu-common/b.h",
            "shellcheck: tools/b", "flake8: tools/b.py", "mypy: tools/b.py"])

    def test_a_source_that_nothing_builds(self) -> None:
        file = write(self.checkout / "tools/a.c", C)
        self.assertIn("is not built", self.call(
            self.script("lib/lint.py"), file, status=1).stdout)

    def test_fix_formats(self) -> None:
        file = write(self.checkout / self.compiled("tools/a.c", "cc"),
                     C.replace(")\n{", ") {"))
        self.call(self.script("lib/lint.py"), "--fix", file)
        self.assertEqual(file.read_text(), C)
