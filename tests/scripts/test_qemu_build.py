# SPDX-License-Identifier: MIT
"""Unpacking, overlaying and building, on a stand-in for QEMU's source."""

import shutil
import signal
import subprocess
from pathlib import Path

from sandbox import Sandbox, write

# The "emulator" is its sources end to end. A step that finds its name in
# $INTERRUPT signals the whole process group, as Ctrl-C does.
CONFIGURE = r"""#!/bin/sh
case $PWD in *' '*) exit 1 ;; esac
echo configure >> "$STEPS"
cat > build.ninja << 'END'
rule link
  command = echo link >> "$$STEPS"; echo half > $out; $
    [ "$$INTERRUPT" != link ] || { kill -INT -$$GROUP; exit 1; }; $
    cat $in > $out
build qemu-system-arm: link ../src/cpu.c ../src/bus.c ../src/hw/timer.c
END
[ "$INTERRUPT" != configure ] || { : > build.ninja; kill -INT -$GROUP; }
"""


def patch(file: str, old: str, new: str) -> str:
    return f"--- a/{file}\n+++ b/{file}\n@@ -1 +1 @@\n-{old}\n+{new}\n"


class QemuBuild(Sandbox):
    def setUp(self) -> None:
        super().setUp()
        self.tree = self.dir / "qemu-10.0.0"
        for name, text in {
                "VERSION": "10.0.0\n", "configure": CONFIGURE,
                "cpu.c": "cpu\n", "bus.c": "bus\n", "qemu-options.hx": "",
                "COPYING": "", "pc-bios/meson.build": "",
                "include/qemu/qemu-plugin.h": "", "scripts/checkpatch.pl": "",
                "python/wheels/meson-1.5.0.whl": ""}.items():
            write(self.tree / name, text)
        self.source = self.dir / "qemu.tar.xz"
        self.call("tar", "cJf", self.source, self.tree.name)
        self.overlay("hw/timer.c", "timer\n")
        self.overlay("patches/a.patch", patch("cpu.c", "cpu", "arm920t"))
        self.steps = write(self.dir / "steps", "")
        self.env["STEPS"] = str(self.steps)

    def overlay(self, name: str, text: str) -> None:
        write(self.checkout / "qemu-s3c2800" / name, text)

    def command(self) -> list[str | Path]:
        return [self.script("qemu/build"), self.checkout / "build/qemu",
                self.source, "emulator"]

    def assert_builds(self, emulator: str, steps: str) -> None:
        self.steps.write_text("")
        self.call(*self.command())
        built = self.checkout / "build/qemu/kit/bin/qemu-system-arm"
        self.assertEqual(built.read_text().split(), emulator.split())
        self.assertEqual(self.steps.read_text().split(), steps.split())

    def assert_first_build(self) -> None:
        self.assert_builds("arm920t bus timer", "configure link")

    def interrupt(self, step: str) -> None:
        done = subprocess.run(
            ["sh", "-c", 'GROUP=$$ exec "$@"', "sh", *self.command()],
            env=dict(self.env, INTERRUPT=step), start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            capture_output=True, timeout=60)
        self.assertNotEqual(done.returncode, 0)
        self.assertEqual(self.steps.read_text().split()[-1], step)

    def test_nothing_is_done_twice(self) -> None:
        self.assert_first_build()
        self.assert_builds("arm920t bus timer", "")

    def test_the_version_and_checksum_are_recorded(self) -> None:
        self.assert_first_build()
        origin = (self.checkout / "build/qemu/kit/ORIGIN").read_text()
        self.assertIn("QEMU 10.0.0", origin)
        self.assertIn(self.call("sha256sum", self.source).stdout[:64], origin)

    def test_an_edited_device_is_built_without_configuring(self) -> None:
        self.assert_first_build()
        self.overlay("hw/timer.c", "exact\n")
        self.assert_builds("arm920t bus exact", "link")

    def test_an_edited_patch_replaces_the_old_one(self) -> None:
        self.assert_first_build()
        self.overlay("patches/a.patch", patch("bus.c", "bus", "ahb"))
        self.assert_builds("cpu ahb timer", "link")

    def test_the_common_overlay_comes_first_and_is_watched(self) -> None:
        common = self.checkout / "qemu-common"
        self.assert_first_build()
        (self.checkout / "qemu-s3c2800/hw/timer.c").unlink()
        self.overlay("patches/a.patch", patch("cpu.c", "hooked", "arm920t"))
        write(common / "patches/z.patch", patch("cpu.c", "cpu", "hooked"))
        for text in "moved", "edited":
            write(common / "hw/timer.c", text + "\n")
            self.assert_builds(f"arm920t bus {text}", "link")

    def test_a_bad_patch_is_named_and_leaves_no_trace(self) -> None:
        self.overlay("patches/a.patch",
                     patch("bus.c", "bus", "ahb") + patch("cpu.c", "x", "y"))
        self.assert_fails("does not apply to QEMU 10.0.0", *self.command())
        self.overlay("patches/a.patch", patch("cpu.c", "cpu", "arm920t"))
        self.assert_first_build()

    def test_the_overlay_may_not_hide_a_file(self) -> None:
        self.overlay("bus.c", "ours\n")
        self.assert_fails("bus.c would hide", *self.command())

    def test_an_interrupted_configure_is_done_again(self) -> None:
        self.interrupt("configure")
        self.assert_first_build()

    def test_an_interrupted_build_goes_on(self) -> None:
        self.interrupt("link")
        self.assert_builds("arm920t bus timer", "link")

    def test_a_path_with_a_space_works(self) -> None:
        self.checkout = self.checkout.rename(self.dir / "my checkout")
        self.assert_first_build()

    def test_a_space_in_the_cache_too_gets_advice(self) -> None:
        self.checkout = self.checkout.rename(self.dir / "my checkout")
        self.env["XDG_CACHE_HOME"] = str(self.dir / "my cache")
        self.assert_fails("set XDG_CACHE_HOME", *self.command())

    def test_a_users_tree_is_built_and_left_unchanged(self) -> None:
        before = shutil.copytree(self.tree, self.dir / "before")
        self.source = self.tree
        self.assert_first_build()
        self.call("diff", "-r", before, self.tree)

    def test_another_source_replaces_the_first(self) -> None:
        self.assert_first_build()
        self.source = write(self.tree / "bus.c", "other\n").parent
        self.assert_builds("arm920t other timer", "configure link")

    def test_a_mistaken_source_does_not_cost_the_build(self) -> None:
        self.assert_first_build()
        good, self.source = self.source, self.checkout
        self.assert_fails("is not QEMU's source", *self.command())
        self.source = good
        self.assert_builds("arm920t bus timer", "")

    def test_another_series_is_refused(self) -> None:
        self.source = write(self.tree / "VERSION", "9.2.0\n").parent
        self.assert_fails("is QEMU 9.2.0", *self.command())

    def test_a_cut_tarball_is_refused_until_it_is_whole(self) -> None:
        whole = self.source.read_bytes()
        self.source.write_bytes(whole[:len(whole) // 2])
        self.assert_fails("is damaged", *self.command())
        self.source.write_bytes(whole)
        self.assert_first_build()
