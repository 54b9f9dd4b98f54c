# SPDX-License-Identifier: MIT
"""What irtos reads of variables and types, as each compiler describes them."""

import re
import subprocess

from support import BUILD, ROOT, CommandTest

GCC = ["arm-none-eabi-gcc"]
CLANG = ["clang", "--target=arm-none-eabi"]
TASK_BYTES = 64

MEMBERS = {
    "task": "0 64 1",
    "task_t top": "0 4 1 pointer",
    "*current items": "4 8 2 array",
    "*kernel.cpus[1].running items[1].rank": "16 1 1 signed",
    "task high": "21 1 1",
    "task name": "22 1 10 array",
    "task grid": "32 12 2 array",
    "task grid[1]": "44 4 3 signed array",
    "task grid[1][2]": "52 4 1 signed",
    "task whole": "57 2 1",
    **dict.fromkeys(["task odd", "task items[2]", "task items[-1]", "task to",
                     "task top.next", "task items[0", "*app.other"], ""),
}


class Types(CommandTest):
    def tool(self, *command, **options):
        return subprocess.run(command, cwd=self.dir, check=True, text=True,
                              stdout=subprocess.PIPE, **options).stdout

    def build(self, compiler, *options):
        options = "-mcpu=cortex-m3", "-O2", "-g", *options
        for name in "FIRST", "SECOND":
            self.tool(*compiler, *options, f"-D{name}", "-o", name + ".o",
                      "-c", ROOT / "tests/guest/firmware/types.c")
        self.link(*(options if compiler is GCC else []), "FIRST.o", "SECOND.o")

    def link(self, *arguments):
        self.tool(*GCC, *arguments, "-nostdlib", "-o", "k.elf",
                  "-Wl,-emain,-Ttext=4,--gc-sections,-z,noexecstack",
                  "-Wl,--no-enum-size-warning")
        self.symbols = {
            name: int(address, 16) for address, name in re.findall(
                r"(\w+) \w (\w+)", self.tool("arm-none-eabi-nm", "k.elf"))}

    def ask(self, kind, *questions):
        return self.tool(BUILD / "tests/ask-symbols", "k.elf", input="".join(
            f"{kind} {question}\n" for question in questions)).splitlines()

    def assert_answers(self, kind, answers):
        self.assertEqual(dict(zip(answers, self.ask(kind, *answers))), answers)

    def check_names(self):
        at = self.symbols
        self.assert_answers("variable", {
            "current": f"{at['current']} 4 1 pointer",
            "kernel.cpus[1].running": f"{at['kernel'] + 8} 4 1 pointer",
            "tasks[2].low": f"{at['tasks'] + 2 * TASK_BYTES + 20} 1 1",
            "tasks[3]": "", "kernel.cpu": "", "absent": ""})
        self.assert_answers("member", MEMBERS)
        self.assert_answers("enumerator", {
            "READY": "0", "WAITING": "200", "BROKEN": "-3", "ABSENT": ""})

    def check_addresses(self):
        at = self.symbols
        self.assert_answers("name", {
            f"{at['tasks']} 0": "tasks",
            f"{at['tasks']} {TASK_BYTES}": "tasks[0]",
            f"{at['tasks'] + TASK_BYTES + 12} 8": "tasks[1].items[1]",
            f"{at['tasks'] + 21} 1": "tasks[0].high",
            f"{at['app'] + 64} {TASK_BYTES}": ""})
        tasks, queues = (
            dict(word.split("=") for word in line.split())
            for line in self.ask("holders", "task", "queue_handle"))
        self.assertEqual(set(tasks), {"current", "kernel.cpus[0].running",
                                      "kernel.cpus[1].running"})
        self.assertEqual(set(queues), {"app.locks[0]", "app.locks[1]", "local",
                                       *(f"many[{i}]" for i in range(256))})
        self.assertEqual(int(queues["app.locks[1]"]), at["app"] + 100_004)

    def check_code(self):
        code = self.tool("arm-none-eabi-objdump", "-d", "k.elf")
        marks = [int(at, 16) for at in re.findall(r"(\w+):.*svc", code)]
        self.assertEqual(len(marks), 2)
        marked, dropped = self.ask("code", "marked", "dropped")
        self.assertEqual(re.findall(r"(\d+)-", marked), list(map(str, marks)))
        self.assertEqual(dropped, "")

    def test_each_form_of_debug_information(self):
        for compiler, options in [
                (GCC, "-gdwarf-2"), (GCC, "-gdwarf-5 -O0"),
                (GCC, "-gdwarf-4 -fdebug-types-section"),
                (GCC, "-flto -flto-partition=1to1"), (GCC, "-gsplit-dwarf"),
                (CLANG, "-gdwarf-3"), (CLANG, "-gdwarf-5")]:
            with self.subTest(compiler=compiler[0], options=options):
                self.build(compiler, "-ffunction-sections", "-fdata-sections",
                           *options.split())
                self.check_names()
                self.check_addresses()
                self.check_code()

    def test_a_static_variable_does_not_lend_its_type_to_a_global(self):
        self.build(GCC)
        self.link("SECOND.o", "FIRST.o")
        self.assertRegex(self.ask("variable", "twin")[0], r" 4 2 array$")

    def test_cxx_names_with_and_without_debug_information(self):
        source = self.write("k.cpp", """
            namespace net { struct Base { long lock; };
                            struct Port : Base { long rest; } port; }
            namespace { volatile long hidden; }
            int main() { return hidden + net::port.rest; }""")
        for option in "-g", "-g0":
            self.link(source, option)
            port, hidden = (
                address for part in ("port", "hidden")
                for name, address in self.symbols.items() if part in name)
            self.assert_answers("variable", {
                "net::port.rest": f"{port + 4} 4 1 signed" * (option == "-g"),
                "hidden": f"{hidden} 4 1" + " signed" * (option == "-g")})
            self.assert_answers("name", {
                f"{port} 8": "net::port", f"{hidden} 4": "hidden",
                f"{port + 4} 4": "net::port.rest" if option == "-g" else ""})

    def test_why_a_variable_is_not_found(self):
        self.link("-g", "-mcpu=cortex-m3", self.write("k.cpp", """
            namespace net { struct Port { int bit : 1, all[2]; } port; }
            int main() { return net::port.bit; }"""))
        self.assert_answers("why", {
            "port": "the program has no variable 'port'; it has net::port",
            "net::port.bit":
                "net::port.bit is a bit field, which has no address",
            "net::port.bat": "net::port has no member 'bat'",
            "net::port.all[2]": "net::port.all has no element [2]"})
