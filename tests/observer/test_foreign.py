# SPDX-License-Identifier: MIT
"""Firmware on other kernels, and firmware that comes as an image."""

import json

from support import ROOT, CommandTest, cross_compile, row

BARE_METAL = ROOT / "guest/examples/bare-metal"
MINE = ["--current-task", "running", "--for", "300ms"]
TRAPS = """#include "chip.h"
uint32_t table[4096] __attribute__((aligned(16384)));
int main(void) { enable_data_cache(table); __asm__("udf; b ."); }
"""


class Foreign(CommandTest):
    def build(self, *options):
        cross_compile(self.dir / "k.elf", "-nostdlib", "-I", BARE_METAL,
                      "-ffixed-r4", "-fdata-sections", "-Wl,--gc-sections",
                      "-Wl,--no-warn-rwx-segments", "-T",
                      BARE_METAL / "flash.ld", BARE_METAL / "start.S",
                      ROOT / "tests/guest/firmware/kernel.c", *options)

    def test_ram_is_left_alone(self):
        """iRTOS finds the time of --for in the first word."""
        self.write("a.s", ".global _start\n_start: mov r0, #0x08000000\n"
                   "1: ldr r1, [r0]\ncmp r1, #0\nbeq 1b\nudf\n")
        cross_compile(self.dir / "a.elf", "-nostdlib", "-Ttext=0x08200000",
                      self.dir / "a.s")
        self.irtos("run", "a.elf", "--for", "1ms")
        self.irtos("run", "a.elf", "--for", "1ms", "--", "-device",
                   "loader,addr=0x08000000,data=1,data-len=4", status=1)

    def test_tasks_have_the_time_of_their_loops(self):
        """A task also sleeps out its last tick, of 125,000 instructions."""
        for options, arguments in [
                (["-DCURRENT=pxCurrentTCB", "-DINLINE_NAMES"], MINE[2:]),
                (["-DCURRENT=ch0.rlist.current", "-DBY_MSR"], MINE[2:]),
                (["-DBY_MSR"], MINE), ([], MINE)]:
            with self.subTest(options):
                self.build(*options)
                usage = self.json("run", "k.elf", *arguments)
                self.assertEqual(usage["source"], "observer")
                self.assertEqual(usage["elapsed"], 300 * 125_000)
                for name, loop in ("long", 4_000_000), ("short", 1_000_000):
                    self.assertIn(row(usage, name)["counts"] - loop,
                                  range(125_000))
                timer = row(usage, "timer0")
                first_tick = row(usage, "start-up")["counts"] // 125_000
                self.assertEqual(timer["runs"], 300 - first_tick)
                self.assertLess(timer["longest_run_counts"], 50)

    def test_start_up_is_no_tasks_time(self):
        """The pointer is set, and 3,000,000 instructions run before a task."""
        for options in [], ["-flto=2", "-flto-partition=max"]:
            self.build("-DCURRENT=pxCurrentTCB", "-DSLOW_START", *options,
                       "-Wl,-uschedule,-ufinish")
            for pointer in [], ["--current-task", "pxCurrentTCB"]:
                usage = self.json("run", "k.elf", *MINE[2:], *pointer)
                self.assertGreater(row(usage, "start-up")["counts"], 3_000_000)
                self.assertIn(row(usage, "long")["counts"] - 4_000_000,
                              range(125_000))

    def test_a_recording_serves_each_command(self):
        self.build("-DBY_MSR")
        usage = self.json("run", "k.elf", *MINE, "--record", "r")
        self.assertEqual(self.json("report", "r"), usage)
        self.irtos("trace", "r", "-o", "t")
        events = json.loads((self.dir / "t").read_text())["traceEvents"]
        self.assertAlmostEqual(
            sum(e["dur"] for e in events if e["name"] == "long"),
            row(usage, "long")["counts"] * 0.008, delta=0.01)
        for limit, status in [("max_cpu = 34ms", 0), ("max_cpu = 31ms", 1),
                              ("max_stack = 50%", 2)]:
            self.irtos("check", "r", "--budgets",
                       self.write("b", f"[long]\n{limit}"), status=status)
        self.assertIn("\nlong ", self.irtos("top", "k.elf", *MINE).stdout)

    def test_a_failed_run_fails(self):
        for last, kind in [
                ("__builtin_trap()", "fault"), ("REG(0x10000010)=1", "reset"),
                ('__asm__("msr cpsr_c, #0xd3"); reset_chip()', "reset"),
                ('__asm__("msr cpsr_c, #0xd3; b .")', "hang")]:
            with self.subTest(kind):
                self.build(f"-DLAST={last}")
                usage = self.json("run", "k.elf", *MINE, status=1)
                self.assertEqual(usage["failure"]["kind"], kind)

    def test_an_assertion_fails_the_run_at_once(self):
        """Neither has had interrupts off for long, so only its kind shows."""
        library = self.write("abort.c", "void abort(void) { for (;;) {} }")
        for last, cause in [("__builtin_abort()", r"finish .* abort\(\)"),
                            ('__asm__("msr cpsr_c, #0xd3; b .")', "spins")]:
            self.build(f"-DLAST={last}", library)
            usage = self.json("run", "k.elf", *MINE[:3], "60ms", status=1)
            self.assertRegex(usage["failure"]["text"], cause)

    def test_the_profile_knows_the_tasks_or_says_that_it_cannot(self):
        self.build("-DBY_MSR")
        self.assertRegex(self.irtos("profile", "k.elf", *MINE).stdout,
                         r"\nwork +long +400\d{4} ")
        self.assertIn("--current-task",
                      self.irtos("profile", "k.elf", *MINE[2:]).stderr)

    def test_the_profile_of_a_hang_fails(self):
        self.build('-DLAST=__asm__("msr cpsr_c, #0xd3; b .")')
        self.assertIn("hung", self.irtos("profile", "k.elf", *MINE,
                                         status=1).stderr)

    def profile_without_a_kernel(self, code, *arguments, status):
        cross_compile(
            self.dir / "k.elf", "-nostdlib", "-I", BARE_METAL, "-T",
            BARE_METAL / "flash.ld", "-Wl,--no-warn-rwx-segments",
            BARE_METAL / "start.S", self.write("k.c", TRAPS + code))
        return self.irtos("profile", "k.elf", "--for", "10ms", *arguments,
                          status=status).stderr

    def test_the_profile_of_aborts_fails_without_a_kernel_too(self):
        for handler, status in [("b .", 1), ("udf", 1), ("subs pc, lr, #4", 1),
                                ("msr cpsr_c, #0xd3; b .", 1),
                                ("movs pc, lr", 0)]:
            with self.subTest(handler):
                said = self.profile_without_a_kernel(
                    f'asm(".global on_undefined; on_undefined: {handler}");',
                    status=status)
                self.assertEqual("undefined instruction" in said, status == 1)

    def test_without_a_kernel_a_reset_or_a_masked_loop_is_no_failure(self):
        for handler in ["ldr r0, =0x10000010; mov r1, #1; str r1, [r0]; b .",
                        "b ."]:
            cross_compile(self.dir / "k.elf", "-nostdlib", "-Ttext=0x08200000",
                          self.write("k.s", f".global _start; _start:{handler}"
                                     "\n"))
            self.assertIn("\n_start ", self.irtos(
                "profile", "k.elf", "--for", "200ms").stdout)

    def test_no_kernel_has_a_recording_too(self):
        self.profile_without_a_kernel("void on_undefined(void) {}", "--record",
                                      "r", status=0)
        self.assertEqual(self.json("report", "r")["kernel"], "none")

    def test_a_wrong_pointer_is_refused(self):
        self.build("-DCURRENT=ch0.rlist.current")
        for name, reason in [("none", "no variable"), ("ch0.x", "no member"),
                             ("ch0.other", "not a pointer")]:
            self.assert_refused(reason, "run", "k.elf", "--current-task", name)
