/* SPDX-License-Identifier: MIT */
/* firmware.py defines flash_start and ram_bytes for the board. */
ENTRY(Reset_Handler)

MEMORY
{
    FLASH (rx) : ORIGIN = flash_start, LENGTH = 128K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = ram_bytes
}

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text* .rodata*) . = ALIGN(4); } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data : ALIGN(4) {
        data_start = .;
        *(.data*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    .bss : { *(.bss* COMMON) . = ALIGN(4); bss_end = .; end = .; } > RAM

    data_load = LOADADDR(.data);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
