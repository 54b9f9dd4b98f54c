# SPDX-License-Identifier: MIT
"""Findings name the true cause, at a line of the application."""

import json
import re

from support import (GUESTS, ROOT, SETTING_ADDRESS, CommandTest, cross_compile,
                     events, line_of)

SOURCE = "tests/guest/causes.c"
PROGRAMS = ["backlog", "reuse", "twins", "in_libraries", "deadlock",
            "rare_event", "two_stacks", "hang_in_the_kernel",
            "fault_in_the_kernel", "last_straw"]


def program(name, parameter=0, elf=GUESTS / "tests/causes.elf"):
    words = PROGRAMS.index(name) | parameter << 32
    return [elf, "--for", "500ms", "--", "-device",
            f"loader,addr={SETTING_ADDRESS},data={words},data-len=8"]


class Causes(CommandTest):
    def texts(self, kind, *arguments, **options):
        return [each["text"]
                for each in self.json("run", *arguments, **options)["findings"]
                if each["kind"] == kind]


class Queues(Causes):
    def test_a_standing_backlog_is_not_the_cause(self):
        for left_over in 0, 1, 5, 7:
            text, = self.texts("queue_full", *program("backlog", left_over))
            self.assertIn("because consumer was kept from running by boss",
                          text)
            self.assertIn(line_of(SOURCE, "hogging"), text)

    def test_a_stall_that_leaves_it_full_is_the_cause_of_the_last_straw(self):
        text, = self.texts("queue_full", *program("last_straw"))
        self.assertIn("could not send 1 message", text)
        self.assertIn(line_of(SOURCE, "stalling"), text)

    def test_a_new_queue_has_no_history(self):
        for elf in "causes.elf", "causes-trace.elf":
            texts = self.texts("queue_full",
                               *program("reuse", elf=GUESTS / "tests" / elf))
            self.assertEqual(
                sorted(re.sub(r", in \w+ \(.*?\)", "", t) for t in texts),
                ['boss could not send 1 message to queue "old".',
                 'boss could not send 3 messages to queue "new".'])

    def test_queues_of_one_name_have_a_counter_each(self):
        self.irtos("run", "--record", "run", *program("twins"))
        self.irtos("trace", "run", "-o", "t")
        depths = {each["name"]: each["args"]["value"] for each in json.loads(
            (self.dir / "t").read_text())["traceEvents"] if each["ph"] == "C"}
        self.assertEqual(depths, {'queue "queue"': 2, 'queue "queue" #2': 5})


class Lines(Causes):
    def test_a_tracing_kernel_says_how_to_get_them(self):
        traced = program("backlog", elf=GUESTS / "tests/causes-trace.elf")
        for arguments, has_lines in [
                (traced, False), (["--trace-from", "observer", *traced], True),
                (program("backlog"), True)]:
            text = self.irtos("run", *arguments).stdout
            self.assertEqual(line_of(SOURCE, "hogging") in text, has_lines)
            self.assertEqual("--trace-from" not in text, has_lines)

    def test_the_kernels_own_span_with_interrupts_off_has_none(self):
        usage = self.json("run", "--record", "r", *program("in_libraries"))
        function, line = usage["longest_masked"]["place"].split()
        self.assertNotIn("causes.c", line)
        self.assertIn(f", in {function}.\n", self.irtos("report", "r").stdout)
        self.irtos("report", "r", "--html", "page")
        texts = re.search(r'"texts" ?: ?\[.*?"\s*\]',
                          (self.dir / "page").read_text(), re.DOTALL)[0]
        self.assertIn(f'"{function}"', texts)
        self.assertEqual(set(re.findall(r"\((\w+\.\w):", texts)),
                         {"causes.c"})

    def assert_every_place_is_the_applications(self, elf):
        self.irtos("run", "--record", "run", *program("in_libraries", elf=elf))
        trace = events(self.dir / "run")
        lines = dict(re.match(r'.*? = (\d+), text = "(.*)"', fields).groups()
                     for _, name, fields in trace if name == "source_line")
        places = [lines[fields.split()[-1]]
                  for _, name, fields in trace if name == "place"]
        self.assertEqual([each for each in set(places)
                          if "(causes.c:" not in each], [])
        for comment in "serving", "sleeping":
            self.assertIn(line_of(SOURCE, comment), " ".join(set(places)))

        # Few of the 400 ticks find a task where it cannot be unwound.
        names = [name for _, name, _ in trace]
        self.assertGreater(list(zip(names, names[1:])).count(
            ("irq_enter", "place")), 390)

    def test_in_the_kernel_and_the_libraries(self):
        self.assert_every_place_is_the_applications(
            GUESTS / "tests/causes.elf")

    def test_with_the_kernel_inlined(self):
        guest = ROOT / "guest"
        cross_compile(self.dir / "a.elf", "-O3", "-flto", "-I",
                      ROOT / "include", ROOT / SOURCE,
                      guest / "kernel/irtos.c", *guest.glob("port/*.[cS]"),
                      *guest.glob("board/*.[cS]"), "-Wl,--gc-sections",
                      "-T", guest / "board/smdk2800.ld")
        self.assert_every_place_is_the_applications(self.dir / "a.elf")

    def test_a_hang_or_a_fault_in_a_call(self):
        for name, kind, comment in [
                ("hang_in_the_kernel", "hang", "hanging"),
                ("fault_in_the_kernel", "fault", "faulting")]:
            text, = self.texts(kind, *program(name), status=1)
            self.assertIn(line_of(SOURCE, comment), text)


class Absent(Causes):
    def check(self, budgets, *arguments, status):
        return self.irtos("check", "--budgets", self.write("b", budgets),
                          *arguments, status=status)

    def test_a_task_that_a_deadlock_kept_from_being_created(self):
        for bystanders in 0, 1:
            text = self.check("[late]\nmax_cpu = 5%\n[boss]\nmax_job = 1ms\n"
                              "[l*]\nmax_stack = 90%\n[idle]\nmin_cpu = 1%",
                              *program("deadlock", bystanders),
                              status=1).stdout
            self.assertIn("late: max_cpu is 5%, but the run has no such", text)
            self.assertIn("1 passed, 3 failed", text)
            self.assertIn('! boss waited for semaphore "cache", in deadlock '
                          + line_of(SOURCE, "deadlocking"), text)
            self.assertIn('! other waited for semaphore "bus"', text)

    def test_after_a_hang_or_a_fault(self):
        for name in "hang_in_the_kernel", "fault_in_the_kernel":
            self.assertIn("! The run failed", self.check(
                "[late]\nmax_cpu = 5%", *program(name), status=1).stdout)

    def test_in_healthy_firmware_it_is_a_mistake(self):
        self.assertIn("no context 'late'", self.check(
            "[late]\nmax_cpu = 5%", *program("rare_event"), status=2).stderr)


class Stacks(Causes):
    def test_the_observer_picks_the_stack_that_the_kernel_does(self):
        kernels, observers = (
            self.texts("stack", *program("two_stacks", hangs), status=hangs)
            for hangs in (0, 1))
        self.assertRegex(kernels[0], r"^worker .*: 3\d\d\d of 4096 bytes")
        self.assertEqual(observers, kernels)
