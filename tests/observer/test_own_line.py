# SPDX-License-Identifier: MIT
"""A fault is placed at the application's line, however that was compiled."""

import json
import subprocess

from support import CommandTest

GCC = ["arm-none-eabi-gcc"]
CLANG = ["clang", "--target=arm-none-eabi"]

# Each #line stands for a file of a project that was built on Windows.
START = r"""
volatile int sink;
#define TRAP() __asm__ volatile(".inst 0xe7f000f0")
#define WORK() sink++, sink++, sink++, sink++, sink++, sink++
#define INLINE static inline __attribute__((always_inline))
#define CALLED __attribute__((noinline))
#line 1 "C:\\Proj\\Src\\start.c"
int main(void);
void vectors(void) __asm__("vectors");
__attribute__((naked, section(".start"))) void vectors(void)
{ __asm__("b 1f; b .; 1: mov sp, #0x08100000; bl main"); }
"""
THROUGH_CMSIS = r"""
#line 100 "C:\\Proj\\Drivers\\CMSIS_GCC.H"
INLINE void intrinsic(void) { WORK(); TRAP(); WORK(); }
#line 200 "..\\Middlewares\\cmsis_os2.c"
WRAPPER void osDelay(void) { intrinsic(); sink++; }
#line 400 "C:\\Proj\\Src\\app.c"
static void helper(void) { WORK();
    osDelay();
    WORK(); }
int main(void) { sink++;
    helper();
    return sink; }
"""
THROUGH_A_HEADER = r"""
#line 300 "C:\\Proj\\Src\\board.h"
INLINE void stop(void) { TRAP(); }
#line 400 "C:\\Proj\\Src\\app.c"
int main(void) { sink++;
    stop();
    return sink; }
"""
INLINED_IN_A_LIBRARY = r"""
#line 200 "C:\\Proj\\cmsis_os2.c"
static CALLED void osDelay(void) { TRAP(); sink++; }
#line 400 "C:\\Proj\\Src\\app.c"
static void hook(void) { WORK();
    osDelay();
    WORK(); }
#line 500 "/build/newlib/libc/start.c"
int main(void) { sink++; hook(); return sink; }
"""
CXX = r"""
#line 400 "app.cpp"
namespace { struct Motor { CALLED void drive(int) const { WORK();
    TRAP();
    WORK(); } }; }
int main(void) { Motor().drive(sink); return sink; }
"""

# As IAR has the return address, and an early armcc the size of the frame.
ODD_FRAMES = r"""
__asm__(".cfi_sections .debug_frame; .text\n"
        ".globl leaf; .type leaf, %function; leaf: .cfi_startproc\n"
        ".cfi_return_column 20; .cfi_register 20, lr\n"
        "nop; .inst 0xe7f000f0; .cfi_endproc\n"
        ".globl middle; .type middle, %function; middle: .cfi_startproc\n"
        ".cfi_return_column 20; push {r4, lr}\n"
        ".cfi_escape 0x13, 2; .cfi_offset 20, -4\n"
        "bl leaf; pop {r4, pc}; .cfi_endproc");
void middle(void);
#line 400 "app.c"
int main(void) { sink++;
    middle();
    return sink; }
"""
SCRIPT = """ENTRY(vectors) SECTIONS {
    .text 0 : { KEEP(*(.start)) *(.text*) *(.rodata*) }
    .bss 0x08001000 : { *(.bss*) } /DISCARD/ : { *(.ARM.exidx*) } }"""


class OwnLine(CommandTest):
    def fault(self, source, compiler, *options):
        options = "-mcpu=arm920t", "-O2", "-g", *options
        for command in (
                [*compiler, *options, "-c", self.write("k.c", START + source)],
                [*GCC, *(options if compiler is GCC else []), "-x", "none",
                 "-nostdlib", "-T", self.write("k.ld", SCRIPT), "k.o", "-o",
                 "k.elf", "-Wl,-umain,-z,noexecstack"],
                ["arm-none-eabi-objcopy", "-Obinary", "k.elf", "k.bin"]):
            subprocess.run(command, cwd=self.dir, check=True)
        return self.irtos("run", "--json", "k.bin", "--elf", "k.elf", "--for",
                          "1ms", status=1)

    def assert_at(self, place, *arguments):
        self.assertIn(f" {place}: undefined", self.fault(*arguments).stderr)

    def test_cmsis_is_passed_over_whether_it_is_inlined_or_not(self):
        for build in ([GCC, "-O0", "-DWRAPPER="], [GCC, "-DWRAPPER=CALLED"],
                      [GCC, "-flto", "-DWRAPPER=static"],
                      [CLANG, "-DWRAPPER=static"]):
            with self.subTest(build=build):
                self.assert_at("helper (app.c:401)", THROUGH_CMSIS, *build)

    def test_a_short_inline_function_is_like_a_macro(self):
        self.assert_at("main (app.c:401)", THROUGH_A_HEADER, GCC)

    def test_the_application_inlined_in_a_library(self):
        self.assert_at("osDelay (cmsis_os2.c:200), called from "
                       "hook (app.c:401)", INLINED_IN_A_LIBRARY, GCC)

    def test_a_cxx_function_has_the_name_in_its_source(self):
        self.assert_at("Motor::drive (app.cpp:401)", CXX, GCC, "-xc++")

    def test_frames_and_sizes_as_other_compilers_give_them(self):
        frames = json.loads(self.fault(ODD_FRAMES, GCC).stdout)["backtrace"]
        self.assertEqual([frame["place"] for frame in frames[:3]],
                         ["leaf", "middle", "main (app.c:401)"])
