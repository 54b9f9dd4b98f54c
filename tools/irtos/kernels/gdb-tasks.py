# SPDX-License-Identifier: MIT
"""GDB commands for iRTOS, which read the kernel by its debug information."""
import contextlib
import os
import sys
from typing import Any, Iterator

import gdb  # type: ignore

# GDB runs this file as a script, so Python does not look beside it by itself.
sys.path.insert(0, os.path.dirname(__file__))
sys.dont_write_bytecode = True
import gdb_armv4t as processor  # noqa: E402

BLOCKED = {8: "ended", 2: "suspended", 4: "throttled", 1: "waiting"}
MAX_CONTEXTS = 10000

Value = Any
number = processor.number


def text(pointer: Value) -> str:
    name = pointer.string("utf-8", "replace") if pointer else ""
    return "".join(c if c.isprintable() else "\ufffd" for c in name)


def kernel() -> Value:
    if not gdb.lookup_global_symbol("mk_cpu"):
        raise gdb.GdbError("The kernel has no debug information; use -g.")
    cpu = gdb.parse_and_eval("mk_cpu")
    if not cpu["current"]:
        raise gdb.GdbError("MK_Start() has not run yet.")
    return cpu


def follow(link: Value, end: int) -> Iterator[Value]:
    for _ in range(MAX_CONTEXTS):
        if int(link) == end:
            return
        yield link
        link = link["next"]
    raise gdb.GdbError("A list in the kernel is damaged.")


def tasks() -> list[Value]:
    offset = number("&((MK_TASK *) 0)->t_Registry")
    links = follow(gdb.parse_and_eval("mk_tasks.next"), number("&mk_tasks"))
    return [gdb.parse_and_eval(f"(MK_TASK *) {address}") for address in
            [*(int(link) - offset for link in links), number("&mk_idle")]]


def member(value: Value, *names: str) -> Value:
    """A structure's field by its name, or by its name in an earlier kernel."""
    known = [each.name for each in value.type.strip_typedefs().fields()]
    return value[next(name for name in names if name in known)]


def field(value: Value, *names: str) -> int:
    return int(member(value, *names))


def counter(account: Value, *names: str) -> int:
    return field(member(account, "counters", "tally"), *names)


def nesting() -> int:
    return field(kernel(), "preempt_count", "hold") & 0xFFFF


def state(task: Value) -> str:
    for bit, name in BLOCKED.items():
        if field(task.dereference(), "t_Blocked", "t_Holds") & bit:
            if name == "waiting" and task["t_WaitObject"]:
                awaited = task["t_WaitObject"]["name"]
                return f"waiting for {text(awaited)}" if awaited else name
            return name
    if task != kernel()["current"]:
        return "ready"
    return "interrupted" if nesting() else "running"


def counts(account: Value, returns: int, skews: int = 0) -> int:
    """The kernel's mk_task_correction(), since a call would move its clock.

    tests/observer/test_statistics.py compares the two.
    """
    overhead = (returns - counter(account, "interruptions")) * number(
        "mk_account.overhead_64ths")
    with contextlib.suppress(gdb.error):  # An older kernel has none.
        overhead -= skews * number("mk_account.skew_64ths")
    return max(0, counter(account, "counts") + (overhead + 32) // 64)


def task_row(task: Value, what: str) -> tuple[Value, str, str, int]:
    returns = int(task["t_IrqStops"]) - int(task["t_IrqStarts"])
    returns += what == "interrupted"
    return (task["t_Account"], str(task["t_Priority"]), what,
            counts(task["t_Account"], returns, returns))


class Tasks(gdb.Command):  # type: ignore
    """List the tasks and interrupt sources, with their state and usage.
Usage: irtos tasks
The usage leaves out the slice under way."""

    def invoke(self, argument: str, from_tty: bool) -> None:
        sources = follow(kernel()["irqs"], number("&mk_spurious_irq"))
        rows = [task_row(task, state(task)) for task in tasks()]
        rows += [(irq["account"], str(irq["priority"]), "interrupt source",
                  counts(irq["account"], counter(
                      irq["account"], "voluntary_switches", "departures")))
                 for irq in sources]
        if number("mk_account.any_ended"):
            rows.append(task_row(gdb.parse_and_eval("&mk_ended"), "ended"))
        total = max(1, sum(row[3] for row in rows))
        print(f"{'id':>4}  {'context':16} priority {'counts':>13}   share  "
              "state")
        for account, priority, what, used in rows:
            print(f"{int(account['id']):4}  {text(account['name']):16} "
                  f"{priority:>8} {used:13} {used / total:7.2%}  {what}")


def saved_registers(task: Value) -> processor.Registers:
    if task != kernel()["current"]:
        return processor.switched_registers(int(task["t_Sp"]))
    if state(task) == "interrupted":
        return processor.interrupted_registers(nesting())
    return {}


def print_backtrace(task: Value, full: bool) -> None:
    """A damaged task must not hide those after it."""
    try:
        with processor.borrowed(saved_registers(task)):
            gdb.execute("backtrace -full" if full else "backtrace")
    except gdb.MemoryError as error:
        print(f"Its stack cannot be read: {error}")


class Backtrace(gdb.Command):  # type: ignore
    """Print the backtrace of a task, or of every task.
Usage: irtos backtrace [-full] [NAME | ID]
With -full it prints local variables too."""

    def invoke(self, argument: str, from_tty: bool) -> None:
        kernel()
        full = argument.startswith("-full")
        wanted = argument.removeprefix("-full").strip()
        labelled = [(task, str(task["t_Account"]["id"]),
                     text(task["t_Account"]["name"])) for task in tasks()]
        chosen = [entry for entry in labelled if wanted in ("", *entry[1:])]
        if not chosen:
            raise gdb.GdbError(f"There is no task {wanted}; see irtos tasks.")
        level = gdb.selected_frame().level()
        try:
            for task, task_id, name in chosen:
                print(f"Task {task_id}, {name}, {state(task)}:")
                print_backtrace(task, full)
        finally:
            gdb.execute(f"select-frame level {level}")


class Prefix(gdb.Command):  # type: ignore
    """Look at the tasks of iRTOS."""


Prefix("irtos", gdb.COMMAND_STATUS, prefix=True)
Tasks("irtos tasks", gdb.COMMAND_STATUS)
Backtrace("irtos backtrace", gdb.COMMAND_STACK)
gdb.execute("alias irtos bt = irtos backtrace")
