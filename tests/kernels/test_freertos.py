# SPDX-License-Identifier: MIT
"""FreeRTOS, in the layouts of versions 8 and 11."""

from suite import (FLAGS, MADE, NOTIFICATION, SEMAPHORE, STACK_BYTES, STREAM,
                   Toy, Waits, line)
from support import events, row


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

    def watchers_wait(self, *flags, **options):
        self.run_scenario("healthy", *flags, **options)
        wait = self.waits("watcher")[0]
        return wait["reason"], wait["object"]

    def test_other_objects(self):
        sends = ("-DxStreamBufferReceive=xStreamBufferSend",
                 "-DSTREAM_WAITER=xTaskWaitingToSend",
                 "-DStreamBufferDef_t=xSTREAM_BUFFER")
        for flags, reason, name in [
                (["-DALARM=AS_GROUP"], FLAGS, MADE),
                (["-DALARM=AS_GROUP", "-DVERSION_8"], FLAGS, MADE),
                (["-DALARM=AS_STREAM"], STREAM, MADE),
                (["-DALARM=AS_STREAM", *sends], STREAM, MADE),
                (["-DALARM=AS_NOTIFICATION"], NOTIFICATION, None),
                (["-DALARM=AS_NOTIFICATION", "-DVERSION_8"], NOTIFICATION,
                 None)]:
            with self.subTest(flags):
                self.assertEqual(self.watchers_wait(*flags), (reason, name))

    def test_a_handle_of_any_type_names_its_object(self):
        for number, name in enumerate([
                "queue", "group", "stream", "messages", "set", "os_mutex",
                "os_semaphore", "os_queue", "os_flags"], 1):
            self.assertEqual(self.watchers_wait(extra_rounds=number),
                             (SEMAPHORE, f"held.{name}"))

    def test_other_functions_and_settings(self):
        """The starved task never runs, so only its creation can show it."""
        for flags in [
                ("-DprvInitialiseNewTask=xTaskCreate", "-DMPU",
                 "-DxQueueGenericSend=xQueueGenericSendFromISR",
                 '-DIDLE_NAME="IDLE"', "-DprvIdleTask=renamed"),
                ("-DprvInitialiseNewTask=xTaskGenericCreate",
                 "-DxQueueGenericReset=xQueueCreateMutex",
                 "-DxSchedulerRunning=gone")]:
            with self.subTest(flags):
                usage = self.run_scenario("starvation", *flags)
                self.assertEqual(row(usage, "starved")["state"], "ready")
                self.assertEqual(row(usage, "hog")["stack_bytes"], STACK_BYTES)
                self.assertIn("idle", [c["kind"] for c in usage["contexts"]])
                self.assertIn("could not send 5", self.run_scenario(
                    "refusals", *flags)["findings"][0]["text"])

    def test_a_system_call_has_its_line(self):
        for name in "vPortSVCHandler", "SVC_Handler":
            self.run_scenario("healthy", f"-DSVC_HANDLER={name}")
            self.assertEqual(self.waits("consumer")[0].get("place"),
                             f"consumer {line('consumer waits')}")

    def test_a_hook_for_a_failure_fails_the_run(self):
        for name in ("vAssertCalled", "vApplicationStackOverflowHook",
                     "prvTaskExitError"):
            self.assertIn(name, self.irtos("run", *self.arguments(
                "healthy", f"-DFATAL={name}"), status=1).stderr)

    def test_a_task_that_returns_has_no_caller_to_blame(self):
        usage = self.json("run", *self.arguments(
            "healthy", "-DFATAL=prvTaskExitError"), status=1)
        self.assertIn("the task's function returned", usage["fault"]["cause"])
        self.assertEqual(len(usage["backtrace"]), 1)

    def test_several_cores_are_refused(self):
        self.assert_refused("several cores", "run", *self.arguments(
            "healthy", "-DpxCurrentTCB=pxCurrentTCBs"))


class Version8Unoptimised(FreeRTOS, Waits):
    flags = "-DVERSION_8", "-O0"


class InlinedOnTheS3C2800(FreeRTOS, Waits):
    board, flags = "smdk2800", ("-O3", "-flto")
