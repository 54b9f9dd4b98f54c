# SPDX-License-Identifier: MIT
"""What GDB's scripts must know of ARMv4T, and of iRTOS's port to it.

The frames are those of guest/port/armv4t/boundary.h, and the way from an
exception to mk_port_exception() is guest/port/armv4t/panic.S.
"""
import struct

import gdb  # type: ignore

from gdb_frames import NAMES, Registers, borrowed, register

MODE_MASK, THUMB = 0x1F, 0x20
MODE_FIQ, MODE_IRQ, MODE_SVC, MODE_SYSTEM = 0x11, 0x12, 0x13, 0x1F

HIGH_VECTORS = 0xFFFF0000
UNDEFINED, SWI, PREFETCH_ABORT, DATA_ABORT = 1, 2, 3, 4
EXCEPTIONS = {UNDEFINED: "an undefined instruction",
              SWI: "a software interrupt",
              PREFETCH_ABORT: "a prefetch abort", DATA_ABORT: "a data abort"}
FAULT_VECTORS = [HIGH_VECTORS + 4 * vector for vector in EXCEPTIONS]

GENERAL = NAMES[:13]
SWITCH_FRAME = ["cpsr", *GENERAL[4:12], "pc"]
INTERRUPT_FRAME = [*GENERAL[:6], "r12", "pc"]

# Those of a kernel that has no mk_levels.
OLD_PREEMPTED_FRAME = ["cpsr", *GENERAL[:4], "r12", "lr", "pc"]
OLD_INTERRUPT_FRAME = [*GENERAL, "pc"]


def number(expression: str) -> int:
    return int(gdb.parse_and_eval(f"(unsigned) {expression}"))


def is_old() -> bool:
    return not gdb.lookup_global_symbol("mk_levels")


def pop(names: list[str], sp: int) -> Registers:
    size = 4 * len(names)
    memory = gdb.selected_inferior().read_memory(sp, size)
    return dict(zip(names, struct.unpack(f"<{len(names)}I", memory)),
                sp=sp + size)


def in_mode(mode: int) -> Registers:
    return {"cpsr": register("cpsr") & ~MODE_MASK | mode}


def banked(mode: int) -> Registers:
    """A mode's own sp and lr."""
    with borrowed(in_mode(mode)):
        return {name: register(name) for name in ("sp", "lr")}


def interrupted_registers(nesting: int) -> Registers:
    """Of the task under so many handlers, or {} in the kernel's own entry."""
    mode = register("cpsr") & MODE_MASK
    entry = gdb.newest_frame()
    while entry.older():
        entry = entry.older()
    if mode == MODE_IRQ or (mode == MODE_FIQ
                            and (is_old() or not entry.newer())):
        return {}

    # The handler has kept r6 to r11, as any function does. FIQ mode has its
    # own r8 to r12.
    registers = {name: int(entry.read_register(name)) & 0xFFFFFFFF
                 for name in GENERAL[6:8 if mode == MODE_FIQ else 12]}

    # The outermost interrupt's frame is at the top of its mode's stack.
    names = OLD_INTERRUPT_FRAME if is_old() else INTERRUPT_FRAME
    if mode == MODE_FIQ and nesting == 1:
        registers |= pop(names, int(entry.read_register("sp")))
        del registers["r12"]
    elif is_old():
        inner = 4 * len(names) * (nesting - 1)
        registers |= pop(names, banked(MODE_IRQ)["sp"] + inner)
    else:
        top = number("&mk_port_irq_stack_top")
        registers |= pop(names, top - 4 * len(names))
    return registers | banked(MODE_SYSTEM) | in_mode(MODE_SYSTEM)


def switched_registers(sp: int) -> Registers:
    """Of a task that is not the current one, from its saved stack pointer."""
    registers = pop(SWITCH_FRAME, sp)
    if registers["pc"] == number("&mk_port_resume"):
        if is_old():
            return registers | pop(OLD_PREEMPTED_FRAME, registers["sp"])
        registers |= {"cpsr": registers["r4"], "lr": registers["r5"]}
        registers |= pop(INTERRUPT_FRAME, registers["sp"])
    elif registers["pc"] & 1:
        registers["pc"] -= 1
        registers["cpsr"] |= THUMB
    return registers


def registers_at_vector() -> dict[int, Registers]:
    """At one of FAULT_VECTORS: the registers as each mode has them."""
    general = {name: register(name) for name in GENERAL}
    return {mode: general | banked(mode)
            for mode in (MODE_FIQ, MODE_IRQ, MODE_SVC, MODE_SYSTEM)}


def fault_address() -> int | None:
    """Of the instruction at fault, where GDB is as for culprit()."""
    vector, lr, spsr = (register(name) for name in GENERAL[:3])
    if vector == DATA_ABORT:
        return lr - 8
    if vector in (UNDEFINED, SWI):
        return lr - (2 if spsr & THUMB else 4)
    return None


def culprit(at_vector: dict[int, Registers]) -> tuple[str, Registers]:
    """The exception's name, and the registers of the code that caused it.

    GDB is at the first instruction of mk_port_exception(vector, lr, spsr).
    The registers are {} if they are not known.
    """
    vector, lr, spsr = (register(name) for name in GENERAL[:3])
    name = EXCEPTIONS.get(vector, "a stray FIQ")
    own = at_vector.get(spsr & MODE_MASK)
    if not own:
        return name, {}
    # GDB looks for a caller just before its pc, so give the next instruction.
    pc = lr
    if vector == DATA_ABORT:
        pc -= 6 if spsr & THUMB else 4
    elif vector == PREFETCH_ABORT:
        # There is no code at the address, so start from its caller.
        pc = own["lr"] & ~1
        spsr = spsr & ~THUMB | THUMB * (own["lr"] & 1)
    return name, own | {"pc": pc, "cpsr": spsr}
