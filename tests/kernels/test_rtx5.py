# SPDX-License-Identifier: MIT
"""RTX5."""

from suite import (FLAGS, JOIN, MUTEX, NOTIFICATION, POOL, QUEUE, SEMAPHORE,
                   Fatal, PlainWaits, Toy)
from support import row


class RTX5(Toy):
    disguise, path = "rtx5.c", "/os/RTX/Source/rtx_lib.h"
    kernel, idle, alarm = "RTX5", "osRtxIdleThread", "ids.semaphore"

    def own_priority(self, priority):
        return 1 + 4 * priority


class Usual(RTX5, PlainWaits, Fatal):
    fatal = "osRtxErrorNotify"


class RareAndUnoptimised(RTX5):
    flags = "-DRARE", "-O0"

    def test_other_waits_and_threads_without_names(self):
        usage = self.run_scenario("healthy")
        self.assertEqual(row(usage, "idle")["kind"], "idle")
        self.assertEqual(self.kinds_of_wait("watcher")[:7], [
            (FLAGS, "ids.flags"), (MUTEX, "ids.mutex"),
            (SEMAPHORE, "ids.semaphore"), (POOL, "ids.pool"),
            (QUEUE, "ids.queue"), (JOIN, None), (NOTIFICATION, None)])
