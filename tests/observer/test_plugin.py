# SPDX-License-Identifier: MIT
"""The plugin without irtos: QEMU's hook, its arguments, and what it knows."""
import re
import subprocess

from support import BUILD, ROOT, CommandTest, cross_compile

OBSERVER = BUILD / "libexec/irtos/observer.so"

# Installs a plugin as a QEMU would that has no hook, or another version.
OTHER_QEMU = """
#include <dlfcn.h>
#include <stddef.h>
#ifdef OTHER_VERSION
void *qemu_observer_hook(unsigned version) { return NULL; }
#endif
int main(int argc, char **argv)
{
    int (*install)(long long, void *, int, char **) =
        dlsym(dlopen(argv[1], RTLD_LAZY), "qemu_plugin_install");
    return install(0, NULL, argc - 2, argv + 2) != 0;
}
"""


class Plugin(CommandTest):
    def call(self, *command):
        return subprocess.run(["timeout", "60", *command], cwd=self.dir,
                              stdin=subprocess.DEVNULL, capture_output=True,
                              text=True)

    def qemu(self, arguments):
        cross_compile(self.dir / "a.elf", ROOT / "tests/observer/firmware.S",
                      "-nostdlib", "-Ttext=0x08200000")
        plugin = str(OBSERVER).replace(",", ",,")
        return self.call(BUILD / "bin/qemu-system-arm", "-M", "smdk2800",
                         "-nodefaults", "-display", "none", "-no-reboot",
                         "-icount", "shift=3,sleep=off", "-kernel", "a.elf",
                         "-plugin", f"file={plugin},{arguments}")

    def test_a_qemu_without_the_hook_is_refused(self):
        source = self.write("qemu.c", OTHER_QEMU)
        for option, message in [("-UOTHER_VERSION", "has no hook"),
                                ("-DOTHER_VERSION", "another version")]:
            subprocess.run(["cc", "-rdynamic", option, source, "-ldl",
                            "-o", self.dir / "qemu"], check=True)
            done = self.call("./qemu", OBSERVER, "out=out")
            self.assertEqual(done.returncode, 1)
            self.assertIn(message, done.stderr)

    def test_what_the_machine_or_the_plugin_lacks_is_named(self):
        for argument, message in [
                ("pins=lamps", 'no signal "lamps"'),
                ("pending=irq-pending:nmi", 'no signal "nmi"'),
                ("arch=z80", "cannot use arch=z80"),
                ("console=uart", "cannot use console=uart"),
                ("no-source=512", "cannot use no-source=512")]:
            done = self.qemu(f"out=out,{argument}")
            self.assertEqual(done.returncode, 1)
            self.assertIn(message, done.stderr)

    def test_it_reads_memory_and_no_device(self):
        """At the third instruction: r4, the second opcode, and CLKCON."""
        self.write("probes", "8200008 7 3 0 0 r4 [#0x08200004] [#0x10000004]")
        self.assertEqual(self.qemu("events=events,probes=probes").stderr, "")
        self.assertEqual((self.dir / "events").read_text().splitlines()[0],
                         f"p {2 * 8:x} 7 {100:x} e3a04064 0")

    def test_only_arch_has_opcodes_modes_and_addresses(self):
        known = re.compile(r"0x[0-9a-f]{2,}|psr\b|thumb|fiq|s3c|smdk|arm9",
                           re.IGNORECASE)
        observer = ROOT / "tools/observer"
        self.assertRegex((observer / "arch/armv4t.c").read_text(), known)
        for file in observer.glob("*.[ch]"):
            self.assertEqual(known.findall(file.read_text()), [], file)
