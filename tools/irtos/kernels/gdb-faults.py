# SPDX-License-Identifier: MIT
"""Has GDB stop at a fault, with the backtrace of the code that caused it."""
import os
import struct
import sys
from types import SimpleNamespace
from typing import Any, Iterable, Iterator

import gdb  # type: ignore
import gdb.unwinder  # type: ignore
from gdb.FrameDecorator import FrameDecorator  # type: ignore

# GDB runs this file as a script, so Python does not look beside it by itself.
sys.path.insert(0, os.path.dirname(__file__))
sys.dont_write_bytecode = True
import gdb_armv4t as processor  # noqa: E402

FAULT_FUNCTIONS = ["mk_port_exception", "mk_fault", "MK_Panic"]


class Culprit(gdb.unwinder.Unwinder):  # type: ignore
    """Shows the code that caused an exception as the handler's caller."""
    registers: dict[str, int] = {}
    handler = 0

    def __call__(self, frame: Any) -> Any:
        pc = frame.read_register("pc")
        if not Culprit.handler or int(pc) != Culprit.handler:
            return None
        # GDB wants a caller's stack to lie above this frame's.
        info = frame.create_unwind_info(
            SimpleNamespace(sp=gdb.Value(8).cast(pc.type), pc=pc))
        for name, value in Culprit.registers.items():
            info.add_saved_register(name, gdb.Value(
                struct.pack("<I", value), frame.read_register(name).type))
        return info


class AtFault(FrameDecorator):  # type: ignore
    """The culprit's frame, with the instruction at fault and its own line."""
    instruction = 0

    def address(self) -> int:
        return AtFault.instruction

    def line(self) -> Any:
        # Of the lines that begin at one address, GDB prefers a statement's
        # start, which may have no code there. The last is the instruction's.
        place = gdb.find_pc_line(AtFault.instruction)
        if not place.symtab:
            return None
        lines = [entry.line for entry in place.symtab.linetable()
                 if entry.pc == place.pc and entry.line]
        return lines[-1] if lines else place.line


class ShowFault:
    """A frame filter that puts AtFault in a backtrace."""
    name, priority, enabled = "irtos", 100, True

    def filter(self, frames: Iterable[Any]) -> Iterator[Any]:
        for frame in frames:
            newer = frame.inferior_frame().newer()
            is_culprit = newer and newer.pc() == Culprit.handler
            yield AtFault(frame) if is_culprit else frame


class Vector(gdb.Breakpoint):  # type: ignore
    """Notes the registers before the kernel's code changes them."""
    registers: dict[int, processor.Registers] = {}

    def stop(self) -> bool:
        Vector.registers = processor.registers_at_vector()
        return False


def note_culprit() -> None:
    name, Culprit.registers = processor.culprit(Vector.registers)
    print(f"The guest has a fault: {name}.")
    if Culprit.registers:
        Culprit.handler = processor.register("pc")
        gdb.invalidate_cached_frames()
        address = processor.fault_address()
        if address is not None:
            AtFault.instruction = address
            gdb.frame_filters[ShowFault.name] = ShowFault()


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
gdb.unwinder.register_unwinder(None, Culprit("irtos"))
gdb.events.stop.connect(on_stop)
gdb.events.gdb_exiting.connect(on_quit)
