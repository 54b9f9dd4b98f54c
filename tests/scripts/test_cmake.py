# SPDX-License-Identifier: MIT
"""The CMake toolchain file and package."""

import json
import re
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

    def configure(self, *options, status=0):
        return self.shell(
            f"cmake -G Ninja -B build --toolchain '{BUILD / TOOLCHAIN}' "
            "-DCMAKE_EXPORT_COMPILE_COMMANDS=1 " + " ".join(options),
            status=status)

    def command_for(self, source):
        command, = (entry["command"] for entry in json.loads(
            (self.dir / "build/compile_commands.json").read_text())
            if entry["file"] == str(self.dir / source))
        return command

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
        self.assertRegex(self.command_for("main.c"), " -O2 -g ")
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

    def test_only_a_build_that_chose_nothing_is_optimised(self):
        (self.dir / "part").mkdir()
        for source in "part/plain.c", "own.c":
            self.write(source, "")
        self.write("part/CMakeLists.txt", "add_library(plain plain.c)")
        self.project("add_subdirectory(part)\nfind_package(irtos REQUIRED)\n"
                     "add_library(own own.c)\n"
                     "target_compile_options(own PRIVATE -O1)")
        for options, flags in [
                ("", ["-O2", "-g"]), ("-DCMAKE_C_FLAGS=-Os", ["-Os", "-g"]),
                ("-DCMAKE_C_FLAGS= -DCMAKE_BUILD_TYPE=Debug", ["-g"])]:
            self.configure(options)
            self.assertEqual(re.findall(r" (-[OgD]\w*)",
                                        self.command_for("part/plain.c")),
                             flags)
            self.assertRegex(self.command_for("own.c"), "-O1(?!.* -O)")

    def test_a_library_that_finds_it_in_a_function_and_is_installed(self):
        shutil.copy(ROOT / "tools/irtos/template/main.c", self.dir)
        self.project("function(find)\nfind_package(irtos REQUIRED)\n"
                     "endfunction()\nfind()\nadd_library(work main.c)\n"
                     "target_link_libraries(work PUBLIC irtos::irtos)\n"
                     "install(TARGETS work EXPORT work)\n"
                     "install(EXPORT work DESTINATION cmake)")
        self.configure("--install-prefix \"$PWD/prefix\"")
        self.shell("cmake --build build --target install\nrm -r build")

        self.write("empty.cpp", "")
        self.project("function(find)\nfind_package(irtos REQUIRED)\n"
                     "endfunction()\nfind()\n"
                     "include(prefix/cmake/work.cmake)\n"
                     "add_executable(app.elf empty.cpp)\n"
                     "target_link_libraries(app.elf work)", "CXX")
        self.configure()
        self.shell("cmake --build build")
        self.assertIn("report 5:", self.irtos("run", "build/app.elf").stdout)

    def test_a_range_of_versions(self):
        version = (ROOT / "guest/VERSION").read_text().strip()
        ranges = {f"0...{version}": 1, f"0...<{version}": 0, "0...0.0.1": 0,
                  f"{version}...<999": 1, "998...999": 0}
        self.project("".join(
            f"set(irtos_DIR [[{(BUILD / TOOLCHAIN).parent}]])\n"
            f"find_package(irtos {text} QUIET)\n"
            f'message("{text} gives ${{irtos_FOUND}}")\n' for text in ranges))
        output = self.configure()
        for text, found in ranges.items():
            self.assertIn(f"\n{text} gives {found}\n", output)

    def test_the_hosts_compiler_gets_advice(self):
        self.project("find_package(irtos REQUIRED)")
        self.assertRegex(
            self.shell(f"cmake -B build '-DCMAKE_PREFIX_PATH={BUILD}'",
                       status=1),
            r"(?s)bare-metal\s+ARM.*--toolchain.*/arm920t.cmake")

    def test_a_later_version_is_not_found(self):
        self.project("find_package(irtos 999 REQUIRED)", "NONE")
        version = (ROOT / "guest/VERSION").read_text().strip()
        self.assertIn(f"version: {version}", self.configure(status=1))
