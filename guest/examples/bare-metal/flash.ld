/* SPDX-License-Identifier: MIT */
/* Linked for RAM. start.S runs from flash until it has copied the image. */
ENTRY(_start)
SECTIONS
{
    . = 0x08000000;
    .text : { *(.start) *(.text*) *(.rodata*) }
    .data : { *(.data*) . = ALIGN(4); }
    image_end = .;
    .bss : { *(.bss*) *(COMMON) . = ALIGN(4); }
    bss_end = .;
    stack_top = 0x08100000;
    ASSERT(bss_end <= stack_top - 16K, "the program runs into its stacks")
}
