# SPDX-License-Identifier: MIT
"""The CMake toolchain file and package."""

import json
import shutil

from building import Building
from support import BUILD, ROOT, blocks

TOOLCHAIN = "share/irtos/cmake/arm920t.cmake"
DEFINITIONS = {"irtos": [], "stats": ["-DMK_STATS=1"],
               "trace": ["-DMK_TRACE=1"], "debug": ["-DMK_DEBUG=1"]}
CXX = r"""#include <cstdio>
#include <cstdlib>
#include <irtos/irtos.h>
#include <string>

static std::string greeting("made before main(), on the heap");

int main()
{
    static MK_TASK task;
    static MK_STACK(stack, 8192);

    MK_TaskCreate(&task, "task", [](void *) {
        try { throw greeting; } catch (std::string &s) { puts(s.c_str()); }
        exit(0);
    }, nullptr, stack, sizeof stack, 1, MK_FIFO);
    MK_Start();
}
"""


class Package(Building):
    def project(self, lines, languages="C"):
        self.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.21)\n"
                   f"project(mine {languages})\n{lines}")

    def test_the_manuals_project_with_a_copy_that_was_moved(self):
        prefix = self.dir / "a [moved] prefix"
        shutil.copytree(BUILD / "share", prefix / "share")
        for part in "bin", "libexec":
            shutil.copytree(BUILD / part, prefix / part, symlinks=False)
        shutil.copy(ROOT / "tools/irtos/template/main.c", self.dir)
        self.write("CMakeLists.txt", blocks("docs/install.md", "cmake")[0])
        commands, = (block for block in blocks("docs/install.md")
                     if "cmake --build" in block)
        output = self.shell("export CMAKE_EXPORT_COMPILE_COMMANDS=1 "
                            f"CMAKE_GENERATOR=Ninja\n{commands}", prefix)
        self.assertIn("report 5:", output)
        self.assertNotIn("warning", output.lower())
        self.assertNotIn(str(ROOT / "guest"),
                         (self.dir / "build/build.ninja").read_text())

        entries = json.loads(
            (self.dir / "build/compile_commands.json").read_text())
        for name, definitions in DEFINITIONS.items():
            words, = (entry["command"].split() for entry in entries
                      if f"irtos-{name}-kernel.dir" in entry["command"]
                      and entry["file"].endswith("/schedule.c"))
            self.assertIn("-O2", words)
            self.assertEqual([w for w in words if w.startswith("-DMK_")],
                             definitions)
        self.assertEqual([path.name for path in self.dir.glob("build/*.a")],
                         ["libirtos-irtos-kernel.a"])

    def test_thumb_and_cxx_on_the_debug_kernel_from_the_build_directory(self):
        self.write("main.cpp", CXX)
        self.project("find_package(irtos 0.1 REQUIRED)\n"
                     "find_package(irtos REQUIRED)\n"
                     "add_executable(app.elf main.cpp)\n"
                     "target_link_libraries(app.elf irtos::debug)", "CXX")
        self.shell("CFLAGS=-mthumb CXXFLAGS=-mthumb cmake -G Ninja -B build "
                   f"--toolchain '{BUILD / TOOLCHAIN}' "
                   "-DCMAKE_BUILD_TYPE=MinSizeRel\ncmake --build build")
        self.assertIn("made before main(), on the heap\n",
                      self.irtos("run", "build/app.elf").stdout)
        self.assertIn("MK_SemaphorePutUnchecked", self.shell(
            "arm-none-eabi-nm build/libirtos-debug-kernel.a"))

    def test_the_hosts_compiler_gets_advice(self):
        self.project("find_package(irtos REQUIRED)")
        self.assertRegex(
            self.shell(f"cmake -B build '-DCMAKE_PREFIX_PATH={BUILD}'",
                       status=1),
            r"(?s)bare-metal\s+ARM.*--toolchain.*/arm920t.cmake")

    def test_a_later_version_is_not_found(self):
        self.project("find_package(irtos 999 REQUIRED)", "NONE")
        version = (ROOT / "guest/VERSION").read_text().strip()
        self.assertIn(f"version: {version}", self.shell(
            f"cmake -B build --toolchain '{BUILD / TOOLCHAIN}'", status=1))
