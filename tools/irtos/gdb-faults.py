# SPDX-License-Identifier: MIT
"""Has GDB stop at a fault, with the backtrace of the code that caused it.

The way from an exception to mk_port_exception() is guest/port/armv4t/panic.S.
"""
import struct
from types import SimpleNamespace
from typing import Any

import gdb  # type: ignore
import gdb.unwinder  # type: ignore

HIGH_VECTORS = 0xFFFF0000
UNDEFINED, SWI, PREFETCH_ABORT, DATA_ABORT = 1, 2, 3, 4
EXCEPTIONS = {UNDEFINED: "an undefined instruction",
              SWI: "a software interrupt",
              PREFETCH_ABORT: "a prefetch abort", DATA_ABORT: "a data abort"}
FAULT_FUNCTIONS = ["mk_port_exception", "mk_fault", "MK_Panic"]
MODE_BITS, THUMB_BIT = 0x1F, 0x20


def register(name: str) -> int:
    return int(gdb.newest_frame().read_register(name)) & 0xFFFFFFFF


def banked(mode: int) -> dict[str, int]:
    """A mode's own sp and lr."""
    cpsr = register("cpsr")
    gdb.execute(f"set var $cpsr = {cpsr & ~MODE_BITS | mode}")
    found = {name: register(name) for name in ("sp", "lr")}
    gdb.execute(f"set var $cpsr = {cpsr}")
    return found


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


class Vector(gdb.Breakpoint):  # type: ignore
    """Notes the registers before the kernel's code changes them."""
    by_mode: dict[int, dict[str, int]] = {}

    def stop(self) -> bool:
        Culprit.registers = {f"r{n}": register(f"r{n}") for n in range(13)}
        Vector.by_mode = {mode: banked(mode)
                          for mode in (0x11, 0x12, 0x13, 0x1F)}
        return False


def note_culprit() -> None:
    """At the first instruction of mk_port_exception(vector, lr, spsr)."""
    vector, lr, spsr = (register(f"r{n}") for n in range(3))
    own = Vector.by_mode.get(spsr & MODE_BITS)
    print(f"The guest has a fault: {EXCEPTIONS.get(vector, 'a stray FIQ')}.")
    if not own:
        return
    # GDB looks for a caller just before its pc, so give the next instruction.
    pc = lr
    if vector == DATA_ABORT:
        pc -= 6 if spsr & THUMB_BIT else 4
    elif vector == PREFETCH_ABORT:
        # There is no code at the address, so start from its caller.
        pc = own["lr"] & ~1
        spsr = spsr & ~THUMB_BIT | THUMB_BIT * (own["lr"] & 1)
    Culprit.registers |= own | {"pc": pc, "cpsr": spsr}
    Culprit.handler = register("pc")
    gdb.invalidate_cached_frames()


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


for vector_number in EXCEPTIONS:
    Vector(f"*{HIGH_VECTORS + 4 * vector_number}", internal=True)
for function in FAULT_FUNCTIONS:
    try:
        address = int(gdb.parse_and_eval(f"(unsigned) &{function}"))
    except gdb.error:
        continue  # The linker has dropped it.
    Fault(f"*{address}", internal=True).silent = True
gdb.unwinder.register_unwinder(None, Culprit("irtos"))
gdb.events.stop.connect(on_stop)
gdb.events.gdb_exiting.connect(on_quit)
