# SPDX-License-Identifier: MIT
"""FreeRTOS, in the layouts of versions 8 and 11."""

from suite import FLAGS, MADE, NOTIFICATION, SEMAPHORE, STREAM, Toy, Waits
from support import events


class FreeRTOS(Toy):
    disguise, path = "freertos.c", "/os/FreeRTOS/Source/tasks.c"
    kernel, idle, alarm = "FreeRTOS", "background", MADE

    def own_priority(self, priority):
        return priority


class Version11(FreeRTOS, Waits):
    def test_a_time_out_is_told_from_a_waker(self):
        self.run_scenario("healthy")
        self.assertEqual(sum(name == "task_wake" and "status = -" in text
                             for _, name, text in events(self.dir / "r")), 10)

    def test_other_objects_and_their_names(self):
        for flags, reason, name in [
                (["-DHOLDER=QueueHandle_t"], SEMAPHORE, "holder"),
                (["-DALARM=AS_GROUP"], FLAGS, MADE),
                (["-DALARM=AS_STREAM"], STREAM, MADE),
                (["-DALARM=AS_NOTIFICATION"], NOTIFICATION, None)]:
            with self.subTest(flags):
                self.run_scenario("healthy", *flags)
                wait = self.waits("watcher")[0]
                self.assertEqual((wait["reason"], wait["object"]),
                                 (reason, name))


class Version8Unoptimised(FreeRTOS, Waits):
    flags = "-DVERSION_8", "-O0"


class InlinedOnTheS3C2800(FreeRTOS, Waits):
    board, flags = "smdk2800", ("-O3", "-flto")
