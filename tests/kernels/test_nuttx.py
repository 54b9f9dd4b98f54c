# SPDX-License-Identifier: MIT
"""NuttX."""

from suite import (FLAGS, MUTEX, NOTIFICATION, OTHER, QUEUE, SEMAPHORE, SLEEP,
                   Tasks, Toy, line)


class NuttX(Toy, Tasks):
    disguise, path = "nuttx.c", "/os/nuttx/sched/init/nx_start.c"
    kernel, idle = "NuttX", "Idle_Task"

    def own_priority(self, priority):
        return 30 * priority

    def kinds(self, task):
        return [(wait["reason"], wait["object"]) for wait in self.waits(task)]

    def test_waits_have_objects_lines_and_wakers(self):
        self.run_scenario("healthy")
        self.assertEqual(self.waits("consumer")[:-1], 10 * [{
            "reason": QUEUE, "object": "samples", "waker": "producer",
            "place": "consumer " + line("consumer waits")}])
        self.assertEqual(self.kinds("producer")[0], (SLEEP, None))
        self.assertEqual(self.kinds("watcher")[0], (SEMAPHORE, "alarm"))
        self.run_scenario("full")
        self.assertIn((QUEUE, "samples"), self.kinds("sender"))

    def test_a_mutex_lends_a_priority(self):
        low = self.low_while_high_waits()
        self.assertEqual((low["priority"], low["base_priority"]), (90, 30))
        self.assertEqual(self.kinds("high")[1], (MUTEX, "bus"))

    def test_the_configuration_numbers_the_states(self):
        self.run_scenario("healthy", "-DTOUR", "-O0")
        self.assertEqual(self.kinds("watcher")[:4],
                         [(FLAGS, "alarm"), (NOTIFICATION, None),
                          (SLEEP, None), (OTHER, None)])
        self.assertEqual(self.kinds("consumer")[0], (QUEUE, "samples"))

    def test_an_assertion_fails_the_run(self):
        self.assert_panics("_assert", "watcher waits", "-DASSERTS")

    def test_several_cores_are_refused(self):
        self.assert_refuses_cores("-DCPUS=2")
