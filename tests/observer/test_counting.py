# SPDX-License-Identifier: MIT
"""The observer's own count, and irtos profile."""
import json
import subprocess
from collections import Counter
from pathlib import Path

from support import (BUILD, CASES, GUESTS, ROOT, CommandTest, case,
                     cross_compile)


def qemu_and_observer_counts(elf: Path, out: Path,
                             arguments: list[str]) -> tuple[int, int]:
    """Runs to the guest's reset, and asks QEMU for its instruction count."""
    command = [
        "timeout", "120", BUILD / "bin/qemu-system-arm", "-M", "smdk2800",
        "-nodefaults", "-display", "none", "-S", "-qmp", "stdio",
        "-action", "reboot=shutdown,shutdown=pause", "-kernel", elf,
        "-icount", "shift=3,sleep=off",
        "-plugin", f"{BUILD}/libexec/irtos/observer.so,out={out.name}",
        *arguments]
    with subprocess.Popen(command, text=True, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, cwd=out.parent) as qemu:
        def execute(name: str, until: str) -> str:
            print(json.dumps({"execute": name}), file=qemu.stdin, flush=True)
            return next(line for line in qemu.stdout if until in line)

        execute("qmp_capabilities", "return")
        execute("cont", '"STOP"')
        icount = json.loads(execute("query-replay", "icount"))["return"]
        execute("quit", "return")
    return icount["icount"], int(out.read_text().split()[-1])


class Counting(CommandTest):
    maxDiff = None

    def firmware(self, *options: str) -> Path:
        elf = self.dir / "firmware.elf"
        cross_compile(elf, ROOT / "tests/observer/firmware.S", "-nostdlib",
                      "-Ttext=0x08200000", *options)
        return elf

    def profile(self, elf: Path, *arguments: str) -> tuple[str, Counter[str]]:
        """The table, and instructions by "context;caller;function"."""
        path = self.dir / "profile.json"
        result = self.irtos("profile", elf, "-o", path, *arguments)
        document = json.loads(path.read_text())
        names = [frame["name"] for frame in document["shared"]["frames"]]
        stacks: Counter[str] = Counter()
        for lane in document["profiles"]:
            self.assertEqual(sum(lane["weights"]), lane["endValue"])
            for sample, weight in zip(lane["samples"], lane["weights"],
                                      strict=True):
                stacks[";".join([lane["name"],
                                 *(names[i] for i in sample)])] += weight
        return result.stdout, stacks

    def test_total_is_qemus_own(self) -> None:
        for elf, arguments in [(self.firmware(), []),
                               (GUESTS / "inversion.elf", []),
                               (CASES, case("random_workload", 1000, 1))]:
            with self.subTest(elf.name):
                self.assertEqual(*qemu_and_observer_counts(
                    elf, self.dir / "out", arguments))

    def test_the_guests_timing_does_not_change(self) -> None:
        workload = case("random_workload", 1000, 2)
        observed = self.json("verify", CASES, "--", *workload)
        del observed["ok"]
        for context in observed["contexts"]:
            for key in "true_counts", "instructions", "bound_counts", "ok":
                del context[key]
        self.assertEqual(observed, self.json("run", CASES, "--", *workload))

    def test_profile_of_firmware_without_a_kernel(self) -> None:
        table, stacks = self.profile(self.firmware())
        self.assertEqual(dict(stacks), {
            "main;_start": 310,
            "main;_start;outer": 600,
            "main;_start;outer;leaf": 200,
            "main;_start;tail": 100,
            "main;_start;recurse": 5,
            "main;_start;recurse;recurse": 5,
            "main;_start;recurse;recurse;recurse": 5,
            "main;_start;in_thumb": 5,
            "main;_start;in_thumb;thumb_leaf": 1,
        })
        self.assertRegex(table, r"\nouter +main +600 +48\.74% +800\n")
        self.assertRegex(table, r"\nrecurse +main +15 +1\.22% +15\n")

    def test_profile_keeps_interrupts_out_of_a_tasks_stack(self) -> None:
        table, stacks = self.profile(CASES, "--", *case("random_phase"))
        self.assertEqual(sum(count for stack, count in stacks.items()
                             if stack.startswith("case;")
                             and stack.endswith(";spin")), 10_000_005)
        self.assertEqual({stack.split(";")[0] for stack in stacks
                          if "on_random_timer" in stack}, {"timer"})
        self.assertEqual(sum(stacks.values()), int(table.split()[0]))

    def test_a_source_is_named_however_it_is_acknowledged(self) -> None:
        elf = self.dir / "sources.elf"
        for option in "-DALIASED", "-UALIASED":
            cross_compile(elf, ROOT / "tests/observer/sources.S", "-nostdlib",
                          "-Ttext=0x08000000", option)
            _, stacks = self.profile(elf, "--for", "5ms")
            self.assertEqual({stack.split(";")[0] for stack in stacks},
                             {"main", "interrupt 14"})

    def test_profile_needs_symbols(self) -> None:
        self.assert_refused("has no symbols", "profile", self.firmware("-s"))
