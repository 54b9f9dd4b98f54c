# SPDX-License-Identifier: MIT
"""GDB commands for iRTOS. They read the kernel through its debug information.

The frames are those of guest/port/armv4t/boundary.h.
"""
import contextlib
import struct
from contextlib import contextmanager
from typing import Any, Iterator

import gdb  # type: ignore

MODE_MASK, MODE_FIQ, MODE_IRQ, MODE_SYSTEM = 0x1F, 0x11, 0x12, 0x1F
THUMB = 0x20
BLOCKED = {8: "ended", 2: "suspended", 4: "throttled", 1: "waiting"}
MAX_CONTEXTS = 10000

GENERAL = [f"r{number}" for number in range(13)]
SWITCH_FRAME = ["cpsr", *GENERAL[4:12], "pc"]
INTERRUPT_FRAME = [*GENERAL[:6], "r12", "pc"]

# Those of a kernel that has no mk_levels.
OLD_PREEMPTED_FRAME = ["cpsr", *GENERAL[:4], "r12", "lr", "pc"]
OLD_INTERRUPT_FRAME = [*GENERAL, "pc"]

Value = Any
Registers = dict[str, int]


def number(expression: str) -> int:
    return int(gdb.parse_and_eval(f"(unsigned) {expression}"))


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


def is_old() -> bool:
    return not gdb.lookup_global_symbol("mk_levels")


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
    """As mk_task_correction() has it."""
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


def pop(names: list[str], sp: int) -> Registers:
    size = 4 * len(names)
    memory = gdb.selected_inferior().read_memory(sp, size)
    return dict(zip(names, struct.unpack(f"<{len(names)}I", memory)),
                sp=sp + size)


@contextmanager
def borrowed(registers: Registers) -> Iterator[None]:
    """GDB unwinds only from the processor's registers, so lend it those."""
    gdb.newest_frame().select()
    saved: Registers = {}
    try:
        # The mode goes first and comes back last, as it banks the others.
        for name in sorted(registers, key=lambda name: name != "cpsr"):
            saved[name] = number(f"${name}")
            gdb.execute(f"set var ${name} = {registers[name]}")
        yield
    finally:
        for name, value in reversed(saved.items()):
            gdb.execute(f"set var ${name} = {value}")


def in_mode(mode: int) -> Registers:
    return {"cpsr": number("$cpsr") & ~MODE_MASK | mode}


def interrupted_registers() -> Registers:
    """The outermost interrupt's frame is at the top of its mode's stack."""
    if number("$cpsr") & MODE_MASK in (MODE_FIQ, MODE_IRQ):
        return {}
    names = OLD_INTERRUPT_FRAME if is_old() else INTERRUPT_FRAME

    # The handler has kept the rest, as any function does.
    frame = gdb.newest_frame()
    while frame.older():
        frame = frame.older()
    registers = {name: int(frame.read_register(name)) & 0xFFFFFFFF
                 for name in GENERAL[6:12]}
    with borrowed(in_mode(MODE_IRQ)):
        inner = (4 * len(names) + (0 if is_old() else 8)) * (nesting() - 1)
        registers |= pop(names, number("$sp") + inner)
    with borrowed(in_mode(MODE_SYSTEM)):
        return registers | {"sp": number("$sp"), "lr": number("$lr")}


def saved_registers(task: Value) -> Registers:
    if task == kernel()["current"]:
        return interrupted_registers() if state(task) == "interrupted" else {}
    registers = pop(SWITCH_FRAME, int(task["t_Sp"]))
    if registers["pc"] == number("&mk_port_resume"):
        if is_old():
            return registers | pop(OLD_PREEMPTED_FRAME, registers["sp"])
        registers |= {"cpsr": registers["r4"], "lr": registers["r5"]}
        registers |= pop(INTERRUPT_FRAME, registers["sp"])
    elif registers["pc"] & 1:
        registers["pc"] -= 1
        registers["cpsr"] |= THUMB
    return registers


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
                gdb.newest_frame().select()
                with borrowed(saved_registers(task)):
                    gdb.execute("backtrace -full" if full else "backtrace")
        finally:
            gdb.execute(f"select-frame level {level}")


class Prefix(gdb.Command):  # type: ignore
    """Look at the tasks of iRTOS."""


Prefix("irtos", gdb.COMMAND_STATUS, prefix=True)
Tasks("irtos tasks", gdb.COMMAND_STATUS)
Backtrace("irtos backtrace", gdb.COMMAND_STACK)
gdb.execute("alias irtos bt = irtos backtrace")
