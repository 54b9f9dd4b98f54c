# SPDX-License-Identifier: MIT
"""GDB's irtos commands, for whatever can list the tasks."""
from typing import Callable, NamedTuple

import gdb  # type: ignore

from gdb_frames import Registers, borrowed, count_frames


class Row(NamedTuple):
    id: int
    name: str
    priority: str
    counts: int
    state: str


class Task(NamedTuple):
    id: int
    name: str
    state: str

    # {} if the processor has them, and None if there are none.
    registers: Callable[[], Registers | None]


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else "\ufffd" for c in text)


class Tasks(gdb.Command):  # type: ignore
    """List the tasks and interrupt sources, with their state and usage.
Usage: irtos tasks
Where the kernel keeps the accounts, they leave out the slice under way."""

    def __init__(self, rows: Callable[[], list[Row]]) -> None:
        super().__init__("irtos tasks", gdb.COMMAND_STATUS)
        self.rows = rows

    def invoke(self, argument: str, from_tty: bool) -> None:
        rows = self.rows()
        total = max(1, sum(row.counts for row in rows))
        width = max([16, *(len(row.name) for row in rows)])
        print(f"{'id':>4}  {'context':{width}} priority {'counts':>13}   "
              "share  state")
        for row in rows:
            print(f"{row.id:4}  {row.name:{width}} {row.priority:>8} "
                  f"{row.counts:13} {row.counts / total:7.2%}  {row.state}"
                  .rstrip())


def print_backtrace(task: Task, full: bool) -> None:
    """A damaged task must not hide those after it."""
    print(f"Task {task.id}, {task.name}{task.state and ', '}{task.state}:")
    try:
        registers = task.registers()
        if registers is None:
            print("It has not run yet.")
            return
        with borrowed(registers):
            gdb.execute(f"backtrace {'-full' * full} {count_frames() or ''}")
    except gdb.MemoryError as error:
        print(f"Its stack cannot be read: {error}")


class Backtrace(gdb.Command):  # type: ignore
    """Print the backtrace of a task, or of every task.
Usage: irtos backtrace [-full] [NAME | ID]
With -full it prints local variables too."""

    def __init__(self, tasks: Callable[[], list[Task]]) -> None:
        super().__init__("irtos backtrace", gdb.COMMAND_STACK)
        self.tasks = tasks

    def invoke(self, argument: str, from_tty: bool) -> None:
        full = argument.startswith("-full")
        wanted = argument.removeprefix("-full").strip()
        chosen = [task for task in self.tasks()
                  if wanted in ("", str(task.id), task.name, f'"{task.name}"')]
        if not chosen:
            raise gdb.GdbError(f"There is no task {wanted}; see irtos tasks.")
        level = gdb.selected_frame().level()
        try:
            for task in chosen:
                print_backtrace(task, full)
        finally:
            gdb.execute(f"select-frame level {level}")


class Prefix(gdb.Command):  # type: ignore
    """Look at the guest's tasks."""


def add(rows: Callable[[], list[Row]],
        tasks: Callable[[], list[Task]]) -> None:
    Prefix("irtos", gdb.COMMAND_STATUS, prefix=True)
    Tasks(rows)
    Backtrace(tasks)
    gdb.execute("alias irtos bt = irtos backtrace")
