# SPDX-License-Identifier: MIT
"""MK_MIN_STACK_BYTES is enough, however the kernel is compiled."""

from support import CommandTest, case
from test_libraries import KERNEL, TESTS, build


class LeastStack(CommandTest):
    def test_each_build_and_each_optimisation(self):
        for options in ["-O0 -DMK_DEBUG=1", "-O0", "-Og -DMK_STATS=1",
                        "-Os -DMK_TRACE=1", "-O3 -flto -DMK_DEBUG=1",
                        "-O0 -DMK_DEBUG=1 -DMK_FAST_PATHS=0"]:
            with self.subTest(options):
                build(self.dir / "a.elf", TESTS / "least-stack.c",
                      TESTS / "harness.c", TESTS / "spin.S", *KERNEL,
                      *options.split())
                self.irtos("run", "a.elf", "--",
                           *case("ends_on_the_least_stack", 200))
