# SPDX-License-Identifier: MIT
"""GDB commands for iRTOS, which read the kernel by its debug information."""
import contextlib
import functools
import os
import sys
from typing import Any, Iterator

import gdb  # type: ignore

# GDB runs this file as a script, so Python does not look beside it by itself.
sys.path.insert(0, os.path.dirname(__file__))
sys.dont_write_bytecode = True
import gdb_armv4t as processor  # noqa: E402
import gdb_commands as commands  # noqa: E402
from gdb_frames import Registers  # noqa: E402

BLOCKED = {8: "ended", 2: "suspended", 4: "throttled", 1: "waiting"}
MAX_CONTEXTS = 10000

Value = Any
number = processor.number


def text(pointer: Value) -> str:
    return commands.printable(
        pointer.string("utf-8", "replace") if pointer else "")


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


def row(account: Value, priority: Value, used: int, what: str) -> commands.Row:
    return commands.Row(int(account["id"]), text(account["name"]),
                        str(priority), used, what)


def task_row(task: Value, what: str) -> commands.Row:
    returns = int(task["t_IrqStops"]) - int(task["t_IrqStarts"])
    returns += what == "interrupted"
    return row(task["t_Account"], task["t_Priority"],
               counts(task["t_Account"], returns, returns), what)


def rows() -> list[commands.Row]:
    sources = follow(kernel()["irqs"], number("&mk_spurious_irq"))
    found = [task_row(task, state(task)) for task in tasks()]
    for irq in sources:
        returns = counter(irq["account"], "voluntary_switches", "departures")
        found.append(row(irq["account"], irq["priority"],
                         counts(irq["account"], returns), "interrupt source"))
    if number("mk_account.any_ended"):
        found.append(task_row(gdb.parse_and_eval("&mk_ended"), "ended"))
    return found


def saved_registers(task: Value) -> Registers:
    if task != kernel()["current"]:
        return processor.switched_registers(int(task["t_Sp"]))
    if state(task) == "interrupted":
        return processor.interrupted_registers(nesting())
    return {}


def stacks() -> list[commands.Task]:
    kernel()
    return [commands.Task(int(task["t_Account"]["id"]),
                          text(task["t_Account"]["name"]), state(task),
                          functools.partial(saved_registers, task))
            for task in tasks()]


commands.add(rows, stacks)
