# SPDX-License-Identifier: MIT
"""CMSIS-RTOS2 and the native calls beside it, as the tools show them."""

import json
import subprocess

from support import CASES, GUESTS, ROOT, CommandTest, blocks, case, row
from test_libraries import KERNEL, build, compiled_kernel

TEMPLATE = GUESTS / "tests/template-cmsis.elf"

FULL = r"""#include <cmsis_os2.h>
#include <irtos/irtos.h>
static osMessageQueueId_t jobs;
static void fast(void *job) {
    for (;;) osMessageQueuePut(jobs, &job, 0, osWaitForever);
}
static void slow(void *job) {
    while (osMessageQueueGet(jobs, &job, NULL, osWaitForever) == osOK)
        MK_Printf("%80s\n", "is slow to print");
}
int main(void) {
    osKernelInitialize();
    jobs = osMessageQueueNew(2, 4, &(osMessageQueueAttr_t){ .name = "jobs" });
    osThreadNew(fast, NULL, &(osThreadAttr_t){ .name = "fast",
                                               .priority = osPriorityHigh });
    osThreadNew(slow, NULL, &(osThreadAttr_t){ .name = "slow" });
    return osKernelStart();
}
"""


class Timeline(CommandTest):
    def waits(self, *arguments):
        """The names of a run's slices in the timeline, as one text."""
        self.irtos("run", "--force", "--record", "run", *arguments)
        (self.dir / "trace.json").unlink(missing_ok=True)
        self.irtos("trace", "run", "-o", "trace.json")
        events = json.loads((self.dir / "trace.json").read_text())
        return "\n".join({event["name"] for event in events["traceEvents"]
                          if event["ph"] == "X"})


class Cmsis(Timeline):
    def build(self, source):
        build(self.dir / "a.elf", self.write("main.c", source),
              *compiled_kernel())

    def test_the_manuals_program(self):
        source, = blocks("docs/cmsis.md", "c")
        self.build(source)
        self.assertIn("sum 55 at tick 20\n", self.irtos("run", "a.elf").stdout)
        usage = self.json("run", "a.elf")
        self.assertEqual(row(usage, "sampler")["slices"], 10)
        self.assertEqual(row(usage, "filter")["priority"], 128 - 24)
        self.assertIn("samples", self.waits("a.elf"))

    def test_the_findings_see_through_the_layer(self):
        """The sender fills the queue while the receiver prints."""
        self.build(FULL)
        self.assertRegex(
            self.json("run", "a.elf", "--for", "50ms")["findings"][0]["text"],
            r'^fast waited .* to send to queue "jobs", in fast \(main.c:5\)\. '
            r"The queue was full because slow ran .*, in slow \(main.c:9\)")

    def test_refused_messages_get_a_finding(self):
        """Of each 5, one goes to the waiting receiver and 2 are queued."""
        source = FULL.replace(
            "for (;;) osMessageQueuePut(jobs, &job, 0, osWaitForever);",
            "for (int i = 0; i < 4 * 5; i++) { if (i % 5 == 0) osDelay(50); "
            "osMessageQueuePut(jobs, &job, 0, 0); }")
        self.build(source)
        findings = self.json("run", "a.elf", "--for", "250ms")["findings"]
        text, = (f["text"] for f in findings if f["kind"] == "queue_full")
        self.assertRegex(text, r'^fast could not send 8 messages to queue '
                               r'"jobs", in fast \(main.c:5\)')

    def test_with_link_time_optimisation_and_newlib_nano(self):
        source, = blocks("docs/cmsis.md", "c")
        build(self.dir / "a.elf", "-flto", "--specs=nano.specs",
              self.write("main.c", source), *KERNEL)
        self.assertIn("sum 55 at tick 20\n", self.irtos("run", "a.elf").stdout)

    def test_gdb_has_the_names_and_the_frames(self):
        text = self.irtos("debug", "--batch", "--ex", "break exit", "--ex",
                          "continue", "--ex", "irtos tasks", "--ex",
                          "irtos bt control", TEMPLATE).stdout
        self.assertRegex(text, r"logger +104 .* running\n")
        self.assertRegex(text, r"(?s) in osDelayUntil .* in control ")

    def test_the_version_is_the_kernels(self):
        version = (ROOT / "guest/VERSION").read_text().strip()
        source = (ROOT / "guest/cmsis/kernel.c").read_text()
        self.assertIn(f'"iRTOS {version}"', source)
        self.assertIn(f"OS_VERSION({version.replace('.', ', ')})", source)

    def test_a_native_program_links_none_of_it(self):
        source = ROOT / "tools/irtos/template/main.c"
        build(self.dir / "a.elf", source, *compiled_kernel())
        for elf in self.dir / "a.elf", GUESTS / "tests/template.elf":
            self.assertNotRegex(subprocess.check_output(
                ["arm-none-eabi-nm", "-j", elf], text=True),
                r"(?m)^(os[A-Z]|mk_os_|malloc|call_end_hooks|mk_wait_relayed)")


class NativeAdditions(Timeline):
    def test_an_idle_hooks_time_is_idle_to_the_observer_too(self):
        self.irtos("verify", CASES, "--", *case("idle_hook"))

    def test_the_timeline_names_each_kind_of_wait(self):
        for name, awaited in [("task_flags_and_aborted_waits", "task flags"),
                              ("each_kind_wakes_a_set", "inputs"),
                              ("peekers_pass_the_message_on", "letters"),
                              ("a_stream_has_one_waiting_reader", "bytes")]:
            for elf in "cases.elf", "cases-trace.elf":
                self.assertIn(awaited, self.waits(GUESTS / "tests" / elf, "--",
                                                  *case(name)), elf)
