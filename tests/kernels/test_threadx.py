# SPDX-License-Identifier: MIT
"""ThreadX."""

from suite import (FLAGS, MADE, MUTEX, OTHER, POOL, QUEUE, SEMAPHORE,
                   STACK_BYTES, Toy, Waits)
from support import events, row


class ThreadX(Toy):
    disguise, path = "threadx.c", "/os/common/src/tx_thread_create.c"
    kernel, idle = "ThreadX", "idle"
    alarm = MADE

    def own_priority(self, priority):
        return 20 - priority


class Usual(ThreadX, Waits):
    def test_the_loop_in_pendsv_is_idle_and_start_up_is_not(self):
        """A switch takes a few hundred instructions, and a tick 25,000."""
        usage = self.run_scenario("healthy")
        self.assertLess(max(context.get("longest_run_counts", 0)
                            for context in usage["contexts"]), 1000)
        self.assertGreater(row(usage, "start-up")["counts"], 1000)

    def test_that_loop_is_idle_in_a_profile_too(self):
        self.assertRegex(
            self.irtos("profile", *self.arguments("healthy")).stdout,
            r"with its calls\n\w+ +idle ")

    def test_a_time_out_is_told_from_a_waker(self):
        self.run_scenario("healthy")
        self.assertEqual(sum(name == "task_wake" and "status = -" in text
                             for _, name, text in events(self.dir / "r")), 10)

    def test_several_cores_are_refused(self):
        result = self.irtos("run", *self.arguments("healthy", "-DSMP"),
                            status=2)
        self.assertIn("ThreadX built for several cores", result.stderr)


class OnTheS3C2800(ThreadX):
    board = "smdk2800"

    test_tasks = Waits.test_tasks_have_states_priorities_and_stacks


class RareAndInlined(ThreadX):
    flags = "-DRARE", "-O3", "-flto"

    test_refusals_at_the_front = Waits.test_refusals_are_the_first_finding

    def test_other_objects_in_one_block_and_aborted_waits(self):
        self.run_scenario("healthy", time="65ms")
        self.assertEqual(self.kinds_of_wait("watcher"), [
            (FLAGS, "tx_event_flags_group_holder"),
            (POOL, "tx_block_pool_holder"), (POOL, "tx_byte_pool_holder"),
            (QUEUE, "tx_queue_holder"), (MUTEX, "tx_mutex_holder"),
            (SEMAPHORE, "tx_semaphore_holder"), (FLAGS, "flags"),
            (POOL, "blocks"), (POOL, "bytes"), (OTHER, None)])
        self.assertEqual(self.kinds_of_wait("consumer"),
                         11 * [(QUEUE, "samples")])

    def test_a_thread_that_is_reset_is_another_task(self):
        usage = self.run_scenario("instances")
        self.assertEqual({task["name"]: task["lives"]
                          for task in usage["ended_tasks"]},
                         {"helper": 3, "victim": 1})
        self.assertEqual(row(usage, "heir")["stack_bytes"], STACK_BYTES)
