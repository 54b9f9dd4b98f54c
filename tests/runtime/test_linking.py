# SPDX-License-Identifier: MIT
"""What an application's image holds, and what it does not."""

import subprocess

from support import BUILD, GUESTS, PATIENCE_SECONDS, CommandTest
from test_libraries import build, compiled_kernel

PROGRAM = """#include <irtos/irtos.h>
#include <errno.h>
#include <stdio.h>
%s
int main(void) { %s; MK_Start(); }
"""


class Sections(CommandTest):
    def test_from_each_kind_of_image_and_across_a_reset(self):
        stop = self.write("stop", "100000000 stop")
        for option, name in [("-kernel", "sections.elf"),
                             ("-kernel", "sections.bin"),
                             ("-bios", "sections.bin")]:
            self.assertEqual(subprocess.check_output(
                [BUILD / "bin/qemu-system-arm", "-M",
                 "smdk2800,stimulus=" + str(stop).replace(",", ",,"),
                 "-display", "none", "-serial", "stdio", "-icount",
                 "shift=3,sleep=off", option, GUESTS / "tests" / name],
                stdin=subprocess.DEVNULL, text=True, timeout=PATIENCE_SECONDS),
                "1 2 3 4 0\n1 2 3 4 0 kept 600d 600d\n", name)


class Unused(CommandTest):
    def symbols(self, declarations, statement):
        source = self.write("main.c", PROGRAM % (declarations, statement))
        build(self.dir / "a.elf", source, *compiled_kernel())
        return set(subprocess.check_output(
            ["arm-none-eabi-nm", "-j", self.dir / "a.elf"], text=True).split())

    def test_each_part_of_the_run_time_is_linked_only_if_used(self):
        parts = {"_malloc_r", "keep_thread_locals", "share_streams",
                 "mk_console_write", "__atomic_fetch_add_4",
                 "__cxa_guard_acquire", "inherit_priority"}
        for declarations, statement, needed in [
                ("", "", set()),
                ("_Atomic int n;", "n++", {"__atomic_fetch_add_4"}),
                ("", "errno = 0", {"_malloc_r"}),
                ("_Thread_local volatile int n;", "n++",
                 {"_malloc_r", "keep_thread_locals"}),
                ("", 'puts("")',
                 {"_malloc_r", "share_streams", "mk_console_write"})]:
            self.assertEqual(self.symbols(declarations, statement) & parts,
                             needed, statement)

    def test_an_application_may_have_its_own_write(self):
        self.symbols("""int _write(int fd, const char *text, int bytes)
            { MK_Printf("[%d %.*s]", fd, bytes, text); return bytes; }""",
                     'fputs("mine", stderr); return 0')
        self.assertEqual(self.irtos("run", "a.elf").stdout, "[2 mine]\n")
