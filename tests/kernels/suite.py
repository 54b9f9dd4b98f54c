# SPDX-License-Identifier: MIT
"""What must hold on any kernel, tried on the toy scheduler in its disguise."""

import functools
import json
import re
import tempfile
from pathlib import Path

import firmware
from support import ROOT, CommandTest, cross_compile, events, line_of, row

HERE = Path(__file__).parent
BARE_METAL = ROOT / "guest/examples/bare-metal"
SCENARIOS = ["healthy", "instances", "inversion", "inheritance", "refusals",
             "full", "starvation", "deadlock", "overflow"]
TICK_COUNTS = 25_000
STACK_BYTES = 2048
(SLEEP, SUSPEND, _, JOIN, SEMAPHORE, MUTEX, QUEUE, FLAGS, POOL, _,
 NOTIFICATION, STREAM, CONDITION, OTHER) = range(14)

# For each board: a time for 60 ticks, and the address of the settings.
BOARDS = {"mps2-an385": ("60ms", 0x20100000),
          "smdk2800": ("13.3ms", 0x08400000)}

_directory = tempfile.TemporaryDirectory(prefix="irtos-kernels-")


def line(comment):
    return line_of("tests/kernels/scenarios.c", comment)


# The name of the semaphore that has none.
MADE = "made at " + line("makes alarm").strip("()")


@functools.cache
def build(disguise, path, board, *flags):
    """All but the scenarios seems to be in the kernel's file at `path`."""
    arguments = [HERE / name for name in
                 ("scenarios.c", "toy.c", "port.c", disguise)] + [
        f"-ffile-prefix-map={HERE / name}={path}"
        for name in ("toy.c", "port.c", "port.h", disguise)]
    if board != "smdk2800":
        return firmware.build(*arguments, "-Wno-unused-parameter", *flags,
                              board=board)
    elf = Path(_directory.name, f"{build.cache_info().misses}.elf")
    cross_compile(elf, "-I", BARE_METAL, "-T", BARE_METAL / "flash.ld",
                  "-Wl,--no-warn-rwx-segments", BARE_METAL / "start.S",
                  *arguments, *flags)
    return elf


class Toy(CommandTest):
    """Runs a scenario. A subclass sets these."""

    disguise = None  # the file here
    path = None  # of one of the real kernel's sources
    flags = ()
    board = "mps2-an385"

    def arguments(self, scenario, *flags, extra_rounds=0, time=None):
        usual, settings = BOARDS[self.board]
        value = SCENARIOS.index(scenario) + (extra_rounds << 32)
        return [build(self.disguise, self.path, self.board, *self.flags,
                      *flags), "--board", self.board, "--time", "instructions",
                "--for", time or usual, "--", "-device",
                f"loader,addr={settings},data={value},data-len=8"]

    def run_scenario(self, scenario, *flags, **options):
        """Its JSON. The recording is "r"."""
        result = self.irtos("run", "--json", "--record", "r", "--force",
                            *self.arguments(scenario, *flags, **options))
        self.assertEqual(result.stderr, "")
        return json.loads(result.stdout)

    def low_while_high_waits(self):
        """`high` waits from the second tick to the fourth."""
        start = row(self.run_scenario("inheritance"), "start-up")["counts"]
        return row(self.run_scenario(
            "inheritance", time=f"{start // 25 + 3000}us"), "low")

    def assert_panics(self, function, comment, *flags, **options):
        result = self.irtos(
            "run", *self.arguments("healthy", *flags, **options), status=1)
        self.assertIn(f"which called {function}()", result.stderr)
        self.assertIn(line(comment), result.stderr)

    def assert_refuses_cores(self, *flags):
        self.assert_refused(f"has {self.kernel} built for several cores",
                            "run", *self.arguments("healthy", *flags))

    def alarms(self, usage):
        return [finding for finding in usage["findings"]
                if finding["kind"] != "busiest"]

    def first_finding(self, scenario, kind, *parts):
        first = self.run_scenario(scenario)["findings"][0]
        self.assertEqual(first["kind"], kind, first)
        for part in parts:
            self.assertIn(part, first["text"])

    def waits(self, task):
        """Of the last run: each one's reason, object, place and waker."""
        names, objects, found = {}, {}, []
        running, handlers, wait, caller = None, [], None, None
        trace = [(name, dict(re.findall(r'(\w+) = "?(.*?)"?(?:, |$)', text)))
                 for _, name, text in events(self.dir / "r")
                 if name != "irq_active"]
        places = {fields["address"]: fields["text"]
                  for name, fields in trace if name == "source_line"}
        for name, fields in trace:
            mine = names.get(fields.get("task")) == task
            if name in ("context_name", "context_known", "context"):
                names[fields["context"]] = fields["name"]
            elif name in ("object_name", "object_known"):
                objects[fields["object"]] = fields["name"]
            elif name == "task_switch":
                running = fields["task"]
            elif name == "irq_enter":
                handlers.append(fields["source"])
            elif name == "irq_exit":
                handlers.pop()
            elif name == "task_block" and mine:
                found.append({"reason": int(fields["reason"]),
                              "object": objects.get(fields["object"])})
            elif name == "place" and wait:
                wait["place"] = places.get(fields["address"])
            elif name == "task_wake" and mine and found:
                found[-1]["waker"] = caller or (
                    "a handler" if handlers else names[running])
            caller = names[fields["task"]] if name == "waker" else None
            wait = found[-1] if name == "task_block" and mine else None
        return found

    def kinds_of_wait(self, task):
        return [(wait["reason"], wait["object"]) for wait in self.waits(task)]


class Tasks:
    """For every kernel. A subclass of this and Toy also sets these."""

    kernel = None  # as the JSON names it
    idle = None  # the name of its row

    def own_priority(self, priority):
        """The kernel's number for the toy's, where 0 is the least urgent."""
        raise NotImplementedError

    def test_tasks_have_states_priorities_and_stacks(self):
        usage = self.run_scenario("healthy")
        self.assertEqual(usage["kernel"], self.kernel)
        self.assertEqual(self.alarms(usage), [])
        self.assertEqual(row(usage, self.idle)["kind"], "idle")
        self.assertGreater(row(usage, self.idle)["counts"],
                           0.8 * usage["elapsed"])
        for name, priority, state, waits in [("producer", 3, "suspended", 11),
                                             ("consumer", 2, "waiting", 11),
                                             ("watcher", 5, "waiting", 9)]:
            task = row(usage, name)
            self.assertEqual(
                (task["priority"], task["base_priority"], task["state"],
                 task["voluntary_switches"], task["stack_bytes"]),
                (self.own_priority(priority), self.own_priority(priority),
                 state, waits, STACK_BYTES), name)
        self.assertIn(row(usage, "watcher")["stack_used_bytes"],
                      range(1000, 1080))
        self.assertIn(row(usage, "consumer")["stack_used_bytes"],
                      range(64, 320))

    def test_a_longer_loop_shows_in_its_row_alone(self):
        """Ten jobs each run 100 more rounds of two instructions."""
        short, long = (self.run_scenario("healthy", extra_rounds=rounds)
                       for rounds in (0, 100))
        self.assertEqual(sum(c["counts"] for c in long["contexts"]),
                         long["elapsed"])
        for name, more in ("producer", 2000), ("consumer", 0), ("watcher", 0):
            self.assertEqual(
                row(long, name)["counts"] - row(short, name)["counts"], more)

    def test_a_block_that_is_used_again_is_another_task(self):
        usage = self.run_scenario("instances")
        self.assertEqual({task["name"]: task["lives"]
                          for task in usage["ended_tasks"]},
                         {"helper": 3, "victim": 1})
        self.assertEqual(row(usage, "heir")["state"], "waiting")
        self.assertEqual(self.alarms(usage), [])

    def test_a_starved_task_is_the_first_finding(self):
        first = self.run_scenario("starvation", time="50ms")["findings"][0]
        self.assertEqual((first["kind"], first["context"]),
                         ("starved", "starved"))
        self.assertIn("hog ran", first["text"])
        self.assertIn(line("hog works"), first["text"])


class PlainWaits(Tasks):
    """For a kernel that also gives its waits and the owners of mutexes."""

    alarm = None  # what the semaphore that has no name is called

    def test_each_wait_has_its_object_line_and_waker(self):
        self.run_scenario("healthy")
        for task, reason, name, comment, waker, times in [
                ("producer", SLEEP, None, "producer sleeps", "a handler", 10),
                ("consumer", QUEUE, "samples", "consumer waits", "producer",
                 10),
                ("watcher", SEMAPHORE, self.alarm, "watcher waits",
                 "a handler", 8)]:
            self.assertEqual(self.waits(task)[:-1], times * [{
                "reason": reason, "object": name, "waker": waker,
                "place": f"{task} {line(comment)}"}])

    def test_inheritance_is_followed_and_is_no_inversion(self):
        self.assertEqual(self.alarms(self.run_scenario("inheritance")), [])
        self.assertEqual(self.waits("high")[1], {
            "reason": MUTEX, "object": "bus", "waker": "low",
            "place": f"high {line('high waits')}"})
        trace = events(self.dir / "r")
        raised, lowered = (int(text.split()[-1]) for _, name, text in trace
                           if name == "task_priority")
        self.assertEqual(lowered - raised,
                         abs(self.own_priority(3) - self.own_priority(1)))
        self.assertEqual(len({text.split(",")[0] for _, name, text in trace
                              if name == "mutex_owner"}), 3)


class Waits(PlainWaits):
    """For a kernel that gives everything."""

    def test_a_queue_has_its_depths(self):
        """Of each three messages, the first may go straight to the waiter."""
        self.run_scenario("healthy")
        depths = [int(text.split()[-1]) for _, name, text
                  in events(self.dir / "r") if name == "queue_depth"]
        self.assertIn(depths, [10 * [1, 2, 3, 2, 1, 0], 10 * [1, 2, 1, 0]])

    def test_an_inversion_is_the_first_finding(self):
        self.first_finding("inversion", "inversion", 'semaphore "bus"',
                           line("high waits"), "Its owner low was kept",
                           line("medium works"))

    def test_refusals_are_the_first_finding(self):
        """One of ten messages is taken, and four fit."""
        self.first_finding("refusals", "queue_full", line("sends"),
                           'could not send 5 messages to queue "samples"',
                           "napper slept", line("naps"))

    def test_a_wait_for_room_is_no_refusal(self):
        self.first_finding("full", "queue_full", 'to send to queue "samples"',
                           line("sends"), "napper slept", line("naps"))
        self.assertNotIn("queue_refusal",
                         [name for _, name, _ in events(self.dir / "r")])


class Fatal:
    """For a disguise that calls its `fatal` function at a full queue."""

    fatal = None

    def test_a_fatal_error_fails_the_run(self):
        failure = self.json("run", *self.arguments("refusals"),
                            status=1)["failure"]
        self.assertEqual(failure["kind"], "fault")
        self.assertIn(self.fatal, failure["text"])
        self.assertIn(line("sends"), failure["text"])
