# SPDX-License-Identifier: MIT
"""Zephyr, in the layouts of versions 3 and 4."""

import re

from suite import (CONDITION, FLAGS, HERE, JOIN, MADE, MUTEX, OTHER, POOL,
                   QUEUE, SEMAPHORE, STACK_BYTES, STREAM, Toy, Waits, line)
from support import events, row

# The tour stands for the code that Zephyr's build writes.
TOUR = ("-DTOUR", f"-ffile-prefix-map={HERE / 'zephyr-tour.h'}="
        "/app/build/zephyr/include/generated/syscalls/kernel.h")
WORK_Q = "made at " + line("watcher waits").strip("()")
STOPS = [
    (MUTEX, "mutex"), (SEMAPHORE, "sem"), (QUEUE, "stack"), (QUEUE, "queue"),
    (QUEUE, "fifo"), (QUEUE, "lifo"), (POOL, "slab"), (CONDITION, "condvar"),
    (FLAGS, "event"), (QUEUE, "mbox"), (QUEUE, "mbox"), (STREAM, "pipe"),
    (STREAM, "pipe"), (STREAM, "pipe"), (POOL, "pool"), (POOL, "pool"),
    (OTHER, "timer"), (QUEUE, WORK_Q), (OTHER, WORK_Q),
    (JOIN, "z_idle_threads"), (OTHER, None), (OTHER, None)]


class Zephyr(Toy):
    disguise, path = "zephyr.c", "/os/zephyr/kernel/sched.c"
    kernel, idle, alarm = "Zephyr", "idle", MADE

    def own_priority(self, priority):
        return 4 - priority

    def take_tour(self, *flags):
        """The watcher waits once in 7 ms."""
        self.run_scenario("healthy", *TOUR, *flags, time="160ms")
        waits = self.waits("watcher")[:len(STOPS)]
        self.assertEqual([(wait["reason"], wait["object"]) for wait in waits],
                         STOPS)
        self.assertEqual({wait["place"] for wait in waits},
                         {"watcher " + line("watcher waits")})

        names, seen = {}, {}
        for _, name, text in events(self.dir / "r"):
            fields = dict(re.findall(r'(\w+) = "?([^",]*)', text))
            if name == "object_name":
                names[fields["object"]] = fields["name"]
            elif name in ("queue_depth", "queue_refusal"):
                seen.setdefault(names[fields["object"]], []).append(
                    int(fields.get("messages", -1)))
        refused = -1
        self.assertEqual(seen["parcels"], [1, 2, 3, 6, 5, 0])
        self.assertEqual(seen["msgq"], [2, refused, 0, 2, refused, 1])
        self.assertEqual(seen["stack"], [2, refused, 1])


class Version4(Zephyr, Waits):
    def test_each_kind_of_object(self):
        self.take_tour()
        self.assertEqual(self.waits("idle"), [])

    def test_version_3_unoptimised_with_trees_for_wait_queues(self):
        self.take_tour("-DVERSION_3", "-DSCALABLE", "-O0")
        self.assertEqual(self.waits("producer")[0], {
            "reason": 0, "object": None, "waker": "a handler",
            "place": "producer " + line("producer sleeps")})

    def test_threads_without_names_or_stack_info(self):
        for flag in "-flto", "-DUSE_SWITCH":
            usage = self.run_scenario("healthy", "-DBARE", flag)
            self.assertEqual(
                {task["name"]: task["stack_bytes"]
                 for task in usage["contexts"] if "stack_bytes" in task},
                dict.fromkeys(["producer", "main", "watcher_id"], STACK_BYTES))
            self.assertIn(row(usage, "watcher_id")["stack_used_bytes"],
                          range(1000, 1080))

    def test_an_inherited_priority_is_not_the_base(self):
        low = self.low_while_high_waits()
        self.assertEqual((low["priority"], low["base_priority"]), (1, 3))

    def test_a_panic_fails_the_run(self):
        for way, function in enumerate(["assert_post_action",
                                        "z_do_kernel_oops", "z_fatal_error",
                                        "arch_system_halt"], 1):
            self.assert_panics(function, "watcher waits", *TOUR,
                               extra_rounds=way)

    def test_several_cores_are_refused(self):
        self.assert_refuses_cores("-DCPUS=2")
