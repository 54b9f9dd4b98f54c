# SPDX-License-Identifier: MIT
"""irtos verify catches a fault in each of the paper's five cases.

Each fault only moves time between contexts or loses it from the clock too, so
the totals still add up and nothing but an observer can tell.
"""
import shutil
from pathlib import Path

from support import CASES, GUESTS, ROOT, CommandTest, case, cross_compile, row

WORKLOAD = GUESTS / "tests/libcases.a"
FAST_IRQ = "board/smdk2800/fast-irq.S"
FAST_SWITCH = "port/armv4t/fast/switch.S"


class BrokenKernel(CommandTest):
    def build(self, source: str, old: str, new: str) -> Path:
        """Links a changed copy of one file in front of the kernel."""
        for part in "board", "common", "kernel", "port":
            shutil.copytree(ROOT / "guest" / part, self.dir / part)
        text = (self.dir / source).read_text()
        self.assertEqual(text.count(old), 1, "the kernel has changed")
        (self.dir / source).write_text(text.replace(old, new))
        elf = self.dir / "broken.elf"
        cross_compile(
            elf, self.dir / source, "-I", ROOT / "include",
            "-T", self.dir / "board/smdk2800.ld", "-Wl,--gc-sections",
            "-Wl,--whole-archive", WORKLOAD, GUESTS / "libirtos-libc.a",
            "-Wl,--no-whole-archive",
            "-Wl,--start-group", GUESTS / "libirtos.a", "-lc",
            "-Wl,--end-group")
        return elf

    def assert_caught(self, elf: Path, workload: list[str], name: str) -> None:
        self.assertTrue(self.json("verify", CASES, "--", *workload)["ok"])
        document = self.json("verify", elf, "--", *workload, status=1)
        self.assertFalse(document["ok"])
        self.assertFalse(row(document, name)["ok"])
        self.assertEqual(document["exit_status"], 0)
        self.assertEqual(sum(c["counts"] for c in document["contexts"]),
                         document["elapsed"])

    def test_1_the_first_tasks_clock_starts_late(self) -> None:
        elf = self.build("kernel/system/start.c",
                         "mk_account_charge_to(MK_UsageBegins());",
                         "(MK_UsageBegins(), MK_TickCount(), MK_TickCount(),"
                         " mk_account_charge());")
        self.assert_caught(elf, case("first_slice", 0, 1000), "case")

    def test_2_an_arriving_interrupt_does_not_bill_the_task(self) -> None:
        elf = self.build(FAST_IRQ, "    blo     .Lnot_simple\n",
                         "    blo     .Lnot_simple\n    mov     r0, r1\n")
        self.assert_caught(elf, case("random_phase"), "case")

    def test_3_the_tasks_clock_runs_on_through_a_handler(self) -> None:
        elf = self.build(FAST_IRQ, "    sub     r2, r2, r0\n",
                         "    mov     r0, r2\n    mov     r2, #0\n")
        self.assert_caught(elf, case("random_phase"), "timer")

    def test_4_a_switch_does_not_bill_the_old_task(self) -> None:
        elf = self.build(FAST_SWITCH, "ldrh    r4, [r4]", "mov r4, r6")
        self.assert_caught(elf, case("switching", 0, 2340), "worker")

    def test_5_reloads_are_lost_with_interrupts_off(self) -> None:
        elf = self.build("kernel/time/clock.c", "mk_clock.last = now;",
                         "mk_clock.last = now; reloads = reloads > 0;")
        self.assert_caught(elf, case("masked", 0, 2_000_000), "worker")
