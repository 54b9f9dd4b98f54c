# SPDX-License-Identifier: MIT
"""GDB commands for any firmware that the observer follows. They ask irtos."""
import functools
import json
import os
import socket
import sys
from typing import Any

import gdb  # type: ignore

# GDB runs this file as a script, so Python does not look beside it by itself.
sys.path.insert(0, os.path.dirname(__file__))
sys.dont_write_bytecode = True
import gdb_commands as commands  # noqa: E402
import gdb_frames as frames  # noqa: E402

# A handler, the code that GDB shows for the exception, and what is inlined.
MAX_FRAMES_TO_CULPRIT = 8

irtos = socket.socket(fileno=int(os.environ["IRTOS_DEBUG_SOCKET"]))
irtos.set_inheritable(False)
answers = irtos.makefile(encoding="utf-8")
questions = 0


def ask() -> Any:
    """What output/gdb.c says. Ctrl-C may have left an earlier answer."""
    global questions
    if not gdb.selected_inferior().pid:
        raise gdb.GdbError("The guest has ended.")
    if gdb.selected_thread().is_running():
        raise gdb.GdbError("The guest is running; interrupt it first.")
    irtos.send(b"?")
    questions += 1
    while questions:
        answer = answers.readline()
        questions -= 1
    if not answer.strip():
        raise gdb.GdbError("irtos no longer follows the guest.")
    return json.loads(answer)


def on_exit(event: Any) -> None:
    """Waits for irtos to see the end, or it would take GDB's for the cause."""
    if hasattr(event, "exit_code"):
        answers.read()


def contexts() -> Any:
    found = ask()["contexts"]
    if not found:
        raise gdb.GdbError("No task has run yet, or irtos does not know the "
                           "kernel; see --current-task.")
    return found


def rows() -> list[commands.Row]:
    return [commands.Row(each["id"], commands.printable(each["name"]),
                         str(each.get("priority", "-")), each["counts"],
                         commands.printable(each["state"]))
            for each in contexts()]


def registers(task: Any) -> frames.Registers | None:
    return (dict(zip(frames.NAMES, task.get("registers", [])))
            if task["has_run"] else None)


def tasks() -> list[commands.Task]:
    return [commands.Task(each["id"], commands.printable(each["name"]),
                          commands.printable(each["state"]),
                          functools.partial(registers, each))
            for each in contexts() if "has_run" in each]


def find_frame(pc: int) -> Any:
    """GDB can go past an exception whose frame the processor has pushed."""
    frame = gdb.newest_frame()
    for _ in range(MAX_FRAMES_TO_CULPRIT):
        older = frame.older()
        if not older:
            break
        if frame.type() == gdb.SIGTRAMP_FRAME:
            return older if older.pc() == pc else None
        frame = older
    return None


def show_culprit(culprit: frames.Registers) -> Any:
    try:
        gdb.selected_inferior().read_memory(culprit["sp"] - 4, 4)
        if frame := find_frame(culprit["pc"]):
            return frame
    except gdb.error:
        pass  # The stack pointer is wild.

    # GDB looks for a caller just before its pc.
    frames.show_culprit(culprit | {"pc": culprit["pc"] + 2}, culprit["pc"])
    return gdb.newest_frame().older()


def on_stop(event: Any) -> None:
    """GDB does not tell the observer's stop from the end of a step."""
    answer = ask()
    if "failure" not in answer:
        return
    print(commands.printable(answer["failure"]))
    frame = "culprit" in answer and show_culprit(
        dict(zip(frames.NAMES, answer["culprit"])))
    gdb.execute("backtrace")
    if frame:
        frame.select()


# For its default, Linux, GDB takes any code below 0x8000 to have no caller.
gdb.execute("set osabi none")
commands.add(rows, tasks)
gdb.events.stop.connect(on_stop)
gdb.events.exited.connect(on_exit)
gdb.events.cont.connect(lambda event: frames.forget_culprit())
