# SPDX-License-Identifier: MIT
"""Firmware with no kernel, or with one that irtos cannot follow in full."""

import json

import firmware
from suite import HERE, STACK_BYTES, Toy, line
from support import CommandTest, row

# The pointer gets another name, so that the kernel is not known.
UNKNOWN = "-DpxCurrentTCB=running"

MAIN_LOOP = """#include "firmware.h"
void SysTick_Handler(void) { spin(ROUNDS); }
int main(void)
{
    start_systick(25000);
    for (;;) {
        __asm__ volatile("wfi");
        spin(10 * ROUNDS);
    }
}
"""


class NoKernel(CommandTest):
    def arguments(self, rounds):
        elf = firmware.build(self.write("loop.c", MAIN_LOOP),
                             f"-DROUNDS={rounds}")
        return [elf, "--board", "mps2-an385", "--time", "instructions",
                "--for", "100.5ms"]

    def test_the_rows_are_main_the_handler_and_the_time_asleep(self):
        """Each of 100 ticks has 2 instructions more, and then 20 in main()."""
        short, long = (self.json("run", *self.arguments(rounds))
                       for rounds in (100, 101))
        self.assertEqual(long["kernel"], "none")
        self.assertEqual(
            [(now["kind"], now["counts"] - before["counts"]) for before, now
             in zip(short["contexts"], long["contexts"])],
            [("task", 2000), ("isr", 200), ("idle", -2200)])
        self.assertNotIn("priority", row(long, "main"))

    def test_budgets_gate_it(self):
        """main() has 2000 of each 25,000 counts."""
        self.irtos("run", *self.arguments(100), "--record", "r")
        for limit, status in [("max_cpu = 8.1%", 0), ("max_cpu = 7.9%", 1),
                              ("max_stack = 50%", 2)]:
            self.irtos("check", "r", "--budgets",
                       self.write("b", f"[main]\n{limit}"), status=status)

    def test_there_is_no_idle_task_to_name(self):
        self.assert_refused("give --current-task too", "run",
                            *self.arguments(100), "--idle-task", "main")


class NotKnown(Toy):
    disguise, path = "freertos.c", "/os/tasks.c"

    def warned(self, *arguments):
        result = self.irtos("run", "--json", *arguments)
        return json.loads(result.stdout), result.stderr

    def test_a_kernel_that_is_not_found_is_suspected(self):
        _, said = self.warned(*self.arguments("healthy", UNKNOWN))
        self.assertIn("--current-task", said)

    def test_a_kernel_that_never_starts_is_no_quiet_success(self):
        arguments = self.arguments("healthy")
        arguments[arguments.index("--for") + 1] = "20us"
        self.assertIn("never ran a task", self.warned(*arguments)[1])

    def test_the_idle_task_can_be_named(self):
        arguments = ["--current-task", "running",
                     *self.arguments("healthy", UNKNOWN)]
        for name, kind, warning in [("BACKGROUND", "idle", ""),
                                    ("backgruond", "task", "never ran")]:
            usage, said = self.warned("--idle-task", name, *arguments)
            self.assertEqual(row(usage, "background")["kind"], kind)
            self.assertRegex(said, warning or "^$")

    def test_an_unknown_layout_gives_times_and_no_other_figure(self):
        for flag, cause in [("-DuxPriority=urgency", "uxPriority"),
                            ("-g0", "build it with -g")]:
            usage, said = self.warned(*self.arguments("healthy", flag))
            self.assertIn(cause, said)
            tasks = [c for c in usage["contexts"] if c["kind"] == "task"]
            self.assertEqual(len(tasks), 5)
            for task in tasks:
                self.assertEqual({"state", "priority", "stack_bytes",
                                  "ready_counts"} & task.keys(), set())


class Known(Toy):
    disguise, path = "freertos.c", "/os/tasks.c"

    def test_two_runs_give_the_same_bytes(self):
        def record():
            self.run_scenario("inversion")
            return {file.name: file.read_bytes()
                    for file in (self.dir / "r").iterdir()}

        self.assertEqual(record(), record())

    def test_an_inversion_need_not_be_most_of_the_wait(self):
        """The owner runs 30 ticks more, beside the 10 that it loses."""
        first = self.run_scenario("inversion",
                                  extra_rounds=375_000)["findings"][0]
        self.assertEqual(first["kind"], "inversion")
        self.assertIn("by medium, which ran for 10 ms", first["text"])

    def test_a_task_that_no_interrupt_meets_has_its_line(self):
        first = self.run_scenario("starvation", "-DNO_TICK")["findings"][0]
        self.assertIn(line("hog works"), first["text"])

    def test_an_applications_file_may_have_a_kernels_name(self):
        first = self.run_scenario(
            "refusals", f"-ffile-prefix-map={HERE}/scenarios.c=/app/tasks.c"
        )["findings"][0]
        self.assertIn(line("sends").replace("scenarios", "tasks"),
                      first["text"])

    def test_a_circle_of_waits_is_told_once(self):
        first, = self.alarms(self.run_scenario("deadlock"))
        self.assertEqual((first["kind"], first["context"]),
                         ("deadlock", "right"))
        self.assertIn(f"{line('right waits')}, held by left, which waits for "
                      f'mutex "disk", in left {line("left waits")}',
                      first["text"])

    def test_a_nameless_task_overflows_its_stack(self):
        usage = self.run_scenario("overflow")
        first, = self.alarms(usage)
        self.assertRegex(first["text"], "^greedy has overflowed")
        self.assertIn(row(usage, first["context"])["stack_used_bytes"]
                      - STACK_BYTES, range(1000, 1200))

    def test_a_recording_serves_each_command(self):
        usage = self.run_scenario("healthy")
        self.assertEqual(self.json("report", "r"), usage)
        self.irtos("trace", "r", "-o", "t")
        self.assertIn(r'queue \"samples\"', (self.dir / "t").read_text())
        for text, status in [("[watcher]\nmax_stack = 60%", 0),
                             ("[watcher]\nmax_stack = 40%", 1),
                             ("[watcher]\nmax_kept_waiting = 1us", 1),
                             ("[watcher]\nmax_missed_deadlines = 0", 2),
                             ("[idle]\nmin_cpu = 99%", 1),
                             ("max_interrupts_off = 1ms", 0),
                             ("max_interrupts_off = 1us", 1)]:
            self.irtos("check", "r", "--budgets", self.write("b", text),
                       status=status)

    def test_suggested_budgets_pass(self):
        self.run_scenario("instances")
        budgets = self.irtos("check", "r", "--suggest").stdout
        self.assertIn("max_stack", budgets)
        self.irtos("check", "r", "--budgets", self.write("b", budgets))

    def test_top_and_the_profile_know_the_tasks(self):
        arguments = self.arguments("healthy")
        self.assertRegex(self.irtos("top", *arguments).stdout,
                         r"\nwatcher .* waiting +5 +5\d%")
        self.assertRegex(self.irtos("profile", *arguments).stdout,
                         r"\nproducer +producer +40\d{3} ")
