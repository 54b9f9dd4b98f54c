/* SPDX-License-Identifier: MIT */
/*
 * An application for the SMDK2800. The image starts where a boot loader puts a
 * raw kernel.
 *
 * To change a size, define it for the linker: -Wl,--defsym=MK_RAM_BYTES=64M.
 */
ENTRY(_start)
EXTERN(_start)

/* Or the C library would bring its own. Dropped again if nothing uses it. */
EXTERN(__malloc_lock)

/* C++ registers its static destructors under this. */
PROVIDE(__dso_handle = 0);

/* The paper's names for two fields of mk_cpu. */
StartClocks = mk_cpu + 4;
MK_CountNesting = mk_cpu + 12;

PHDRS
{
    text PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS
{
    . = 0x08200000;
    mk_image_start = .;

    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .glue_7 .glue_7t .v4_bx)
    } :text
    .rodata : { *(.rodata .rodata.*) }
    .ARM.extab : { *(.ARM.extab*) }
    .ARM.exidx : {
        __exidx_start = .;
        *(.ARM.exidx*)
        __exidx_end = .;
    }

    .init_array : ALIGN(4) {
        __init_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
        __init_array_end = .;
    } :data
    .fini_array : {
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) .fini_array))
        __fini_array_end = .;
    }
    .data : { *(.data .data.*) }
    mk_image_end = .;

    /* Stacks are not cleared. Each begins with a guard of 1 KiB. */
    .stacks (NOLOAD) : ALIGN(1K) {
        mk_stacks_start = .;
        . += 1K + (DEFINED(MK_MAIN_STACK_BYTES) ? MK_MAIN_STACK_BYTES : 16K);
        . = ALIGN(8);
        mk_main_stack_top = .;
        *(.bss.mk.stacks)
        . = ALIGN(1K);
        mk_stacks_end = .;
    }

    /* A plain stack that runs away from here is stopped by the guards below. */
    .bss (NOLOAD) : ALIGN(32) {
        mk_zero_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(16K);
        mk_sections = .;
        . += 16K;
        mk_vector_pages = .;
        . += 1K;
        mk_stack_pages = .;
        . += (SIZEOF(.stacks) / 1M + 2) * 1K;
        mk_zero_end = .;
    }

    mk_heap_start = .;
    mk_heap_end = 0x08000000 + (DEFINED(MK_RAM_BYTES) ? MK_RAM_BYTES : 32M);
    ASSERT(mk_heap_start <= mk_heap_end, "the application does not fit in RAM")
}
