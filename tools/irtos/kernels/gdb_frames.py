# SPDX-License-Identifier: MIT
"""Has GDB unwind from registers that the processor no longer holds."""
import struct
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace
from typing import Any, Iterable, Iterator

import gdb  # type: ignore
import gdb.unwinder  # type: ignore
from gdb.FrameDecorator import FrameDecorator  # type: ignore

Registers = dict[str, int]

# In the order of DWARF and of the observer.
NAMES = [*(f"r{number}" for number in range(13)), "sp", "lr", "pc"]

# It banks the others.
MODE_REGISTER = "cpsr"


def register(name: str) -> int:
    return int(gdb.newest_frame().read_register(name)) & 0xFFFFFFFF


def set_register(name: str, value: int) -> None:
    # An assignment goes to the selected frame. After each one, GDB selects
    # whichever frame looks like the one it had, and that may be an outer one.
    gdb.newest_frame().select()
    gdb.execute(f"set var ${name} = {value}")


@contextmanager
def borrowed(registers: Registers) -> Iterator[None]:
    """GDB unwinds only from the processor's registers, so this sets those."""
    with ExitStack() as restore:
        # The mode goes first and comes back last.
        for name in sorted(registers, key=lambda name: name != MODE_REGISTER):
            restore.callback(set_register, name, register(name))
            set_register(name, registers[name])
        yield


def is_invented(frame: Any) -> bool:
    """A kernel has a task return to a function's start, and not to a call."""
    pc = frame.pc()
    if frame.newer().type() != gdb.NORMAL_FRAME or " + " in gdb.execute(
            f"info symbol {pc}", to_string=True):
        return False
    return not any(
        each["asm"].startswith("bl") and each["addr"] + each["length"] == pc
        for back in (2, 4)
        for each in frame.architecture().disassemble(pc - back))


def count_frames() -> int | None:
    """How many there are before an invented one, or None if all are real."""
    with suppress(gdb.error, OverflowError):
        frame = gdb.newest_frame().older()
        while frame:
            if is_invented(frame):
                return int(frame.level())
            frame = frame.older()
    return None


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


def show_culprit(registers: Registers, instruction: int | None) -> None:
    """GDB is at a handler. `instruction` is the one at fault, if any is."""
    frame = gdb.newest_frame()
    Culprit.registers = {
        each.name: register(each.name)
        for each in frame.architecture().registers("general")
        if frame.read_register(each).type.sizeof == 4} | registers
    Culprit.handler = register("pc")
    gdb.invalidate_cached_frames()
    if instruction is not None:
        AtFault.instruction = instruction
        gdb.frame_filters[ShowFault.name] = ShowFault()


def forget_culprit() -> None:
    Culprit.handler = 0
    gdb.frame_filters.pop(ShowFault.name, None)


gdb.unwinder.register_unwinder(None, Culprit("irtos"))
