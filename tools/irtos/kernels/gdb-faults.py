# SPDX-License-Identifier: MIT
"""Has GDB stop at a fault, with the backtrace of the code that caused it."""
import os
import sys
from typing import Any

import gdb  # type: ignore

# GDB runs this file as a script, so Python does not look beside it by itself.
sys.path.insert(0, os.path.dirname(__file__))
sys.dont_write_bytecode = True
import gdb_armv4t as processor  # noqa: E402
import gdb_frames as frames  # noqa: E402

FAULT_FUNCTIONS = ["mk_port_exception", "mk_fault", "MK_Panic"]


class Vector(gdb.Breakpoint):  # type: ignore
    """Notes the registers before the kernel's code changes them."""
    registers: dict[int, frames.Registers] = {}

    def stop(self) -> bool:
        Vector.registers = processor.registers_at_vector()
        return False


def note_culprit() -> None:
    name, registers = processor.culprit(Vector.registers)
    print(f"The guest has a fault: {name}.")
    if registers:
        frames.show_culprit(registers, processor.fault_address())


class Fault(gdb.Breakpoint):  # type: ignore
    """Stops once, where the kernel begins to end the run with a fault."""
    reached = False

    def stop(self) -> bool:
        return not Fault.reached


def on_stop(event: Any) -> None:
    if any(isinstance(point, Fault)
           for point in getattr(event, "breakpoints", [])):
        Fault.reached = True
        if gdb.newest_frame().name() == "mk_port_exception":
            note_culprit()
        else:
            print("The guest has a fault.")
        gdb.execute("backtrace")
        if gdb.newest_frame().older():
            gdb.newest_frame().older().select()
        print("After continue, the kernel reports it and the run ends.")


def on_quit(event: Any) -> None:
    """Lets a guest that stands at a fault report it, so that the run fails."""
    if Fault.reached and gdb.selected_inferior().pid:
        gdb.execute("disable breakpoints")
        gdb.execute("continue")


for vector in processor.FAULT_VECTORS:
    Vector(f"*{vector}", internal=True)
for function in FAULT_FUNCTIONS:
    try:
        address = int(gdb.parse_and_eval(f"(unsigned) &{function}"))
    except gdb.error:
        continue  # The linker has dropped the function.
    Fault(f"*{address}", internal=True).silent = True
gdb.events.stop.connect(on_stop)
gdb.events.gdb_exiting.connect(on_quit)
