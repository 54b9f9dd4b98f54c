/* SPDX-License-Identifier: MIT */
/*
 * An application for the SMDK2800. The image starts where a boot loader puts a
 * raw kernel.
 *
 * To change a size, define it for the linker: -Wl,--defsym=MK_RAM_BYTES=64M.
 *
 * The linker puts a section that is not named here after .text, .rodata, .data
 * or .bss, whichever it resembles. So the end of the image and the end of what
 * is cleared are each marked inside the output section that follows.
 */
ENTRY(_start)
EXTERN(_start)

/* C++ registers its static destructors under this. */
PROVIDE(__dso_handle = 0);

/* The paper's names for two fields of mk_cpu. */
StartClocks = mk_cpu + 4;
MK_CountNesting = mk_cpu + 12;

PHDRS
{
    text PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
    tls PT_TLS;
}

SECTIONS
{
    . = 0x08200000;
    mk_image_start = .;

    .text : {
        KEEP(*(.mk.vectors))
        KEEP(*(.vectors))
        *(.text .text.* .glue_7 .glue_7t .v4_bx)
    } :text
    .rodata : {
        . = ALIGN(4);
        mk_libc_hooks = .;
        *(SORT(.mk.libc_hooks.*))
        mk_libc_hooks_end = .;
        mk_constants_start = .;
        *(.rodata .rodata.*)
        mk_constants_end = .;
    }
    .note.gnu.build-id : { *(.note.gnu.build-id) }
    .ARM.extab : { *(.ARM.extab*) }
    .ARM.exidx : {
        __exidx_start = .;
        *(.ARM.exidx*)
        __exidx_end = .;
    }

    .init_array : ALIGN(4) {
        __init_array_start = .;
        KEEP(*(.preinit_array))
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array .ctors))
        __init_array_end = .;
    } :data
    .fini_array : {
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) .fini_array .dtors))
        __fini_array_end = .;
    }

    /* What each task's thread-local variables start as. */
    .tdata : { *(.tdata .tdata.*) } :data :tls
    .tbss : { *(.tbss .tbss.* .tcommon) }
    mk_tls_alignment = MAX(8, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss)));
    mk_tls_image = SIZEOF(.tdata) ? ADDR(.tdata) : ADDR(.tbss);
    mk_tls_image_bytes = SIZEOF(.tdata);
    mk_tls_bytes = SIZEOF(.tbss) ? ADDR(.tbss) + SIZEOF(.tbss) - mk_tls_image
                                 : SIZEOF(.tdata);

    .data : { *(.data .data.*) } :data

    /*
     * Stacks are not cleared. The first is that of main() and the handlers. The
     * last page is a guard, for a stack in .bss that runs away.
     */
    .stacks (NOLOAD) : {
        mk_image_end = .;
        . = ALIGN(1K);
        mk_stacks_start = .;
        . += 1K + (DEFINED(MK_MAIN_STACK_BYTES) ? MK_MAIN_STACK_BYTES : 16K);
        . = ALIGN(8);
        mk_main_stack_top = .;
        *(.bss.mk.stacks)
        . = ALIGN(4K);
        mk_stacks_end = .;
        . += 4K;
    }

    .bss (NOLOAD) : {
        mk_zero_start = .;
        *(.bss .bss.* COMMON)
    }

    /* port/armv4t/mmu.c explains these. It spreads the stacks out 64 times. */
    .page_tables (NOLOAD) : {
        . = ALIGN(16K);
        mk_sections = .;
        . += 16K;
        mk_vector_pages = .;
        . += 1K;
        mk_guard_pages = .;
        . += 1K;
        mk_stack_pages = .;
        . += ((mk_stacks_end - mk_stacks_start) / 16K + 1) * 1K;
        mk_zero_end = .;
    }

    /*
     * In no segment, so neither a loader nor the start-up code touches it. If it
     * is used, it takes whole MiB, which are cached in their own way.
     */
    mk_noinit_start = .;
    .noinit (NOLOAD) : ALIGN(1M) {
        *(.noinit .noinit.*)
        . = ALIGN(. != 0 ? 1M : 1);
    } :NONE

    .heap (NOLOAD) : ALIGN(8) { mk_heap_start = .; }
    mk_heap_end = 0x08000000 + (DEFINED(MK_RAM_BYTES) ? MK_RAM_BYTES : 32M);

    ASSERT(mk_heap_start <= mk_heap_end, "the application does not fit in RAM")
    ASSERT(mk_stacks_end - mk_stacks_start <= 50M,
           "the stacks of MK_STACK() take more than 50 MiB")
    ASSERT(_start == mk_image_start, "a section lies before the vectors")
}
