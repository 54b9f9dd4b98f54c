# SPDX-License-Identifier: MIT
"""Options and package installation, with stand-ins for apt, sudo and Meson."""

import shutil

from sandbox import Sandbox, write

PACKAGES = """\
# Group Debian package Provides
build   present        sh
build   absent         absent-tool
build   libabsent-dev  absent.pc
lint    linter         linter
test    browser        browser
"""


class Packages(Sandbox):
    def setUp(self) -> None:
        super().setUp()
        write(self.script("packages.txt"), PACKAGES)
        self.bin = self.dir / "bin"
        self.bin.mkdir()
        for tool in "sh env realpath dirname sed cat mkdir rm flock".split():
            (self.bin / tool).symlink_to(shutil.which(tool))
        self.env["PATH"] = str(self.bin)
        self.log = write(self.dir / "calls", "")
        for tool in "apt-get", "ninja":
            self.fake(tool)
        self.fake("meson", f': > "{self.checkout}/build/build.ninja"')
        self.fake("id", "echo 0")
        # A removed package is still known to dpkg.
        self.fake("dpkg-query", "echo 'installed=present config-files=absent "
                                "installed=absent-too '")
        write(self.checkout / "build/bin/irtos", '#!/bin/sh\necho "$@"\n')

    def fake(self, name: str, body: str = "") -> None:
        write(self.bin / name,
              f'#!/bin/sh\necho {name} "$@" >> {self.log}\n{body}\n')

    def calls(self, name: str) -> list[str]:
        return [line for line in self.log.read_text().splitlines()
                if line.startswith(name + " ")]

    def test_run_installs_only_what_it_needs_and_lacks(self) -> None:
        self.assertIn("absent libabsent-dev",
                      self.call(self.script("run")).stderr)
        update, install = self.calls("apt-get")
        self.assertRegex(update, " update$")
        self.assertRegex(install, "recommends absent libabsent-dev$")

    def test_apt_is_not_run_when_nothing_is_missing(self) -> None:
        write(self.script("packages.txt"), "build present sh\n")
        self.call(self.script("run"))
        self.assertEqual(self.calls("apt-get"), [])

    def test_no_install_only_lists(self) -> None:
        self.assert_fails("absent libabsent-dev linter browser\n",
                          self.script("test"), "--no-install")
        self.assertEqual(self.calls("apt-get"), [])

    def test_a_user_installs_through_sudo(self) -> None:
        self.fake("id", "echo 1000")
        self.fake("sudo")
        self.call(self.script("run"))
        self.assertIn("apt-get", self.calls("sudo")[-1])
        self.assertEqual(self.calls("apt-get"), [])

    def test_a_user_without_sudo_is_given_the_command(self) -> None:
        self.fake("id", "echo 1000")
        self.assert_fails("no sudo. As root, run:\n  apt-get install",
                          self.script("run"))

    def test_a_failed_install_stops_the_set_up(self) -> None:
        self.fake("apt-get", "exit 100")
        self.assert_fails("could not install", self.script("run"))
        self.assertEqual(self.calls("meson"), [])

    def test_without_apt_the_needs_are_named(self) -> None:
        (self.bin / "apt-get").unlink()
        errors = self.assert_fails("absent-tool", self.script("run"))
        self.assertIn("absent.pc", errors)
        self.assertNotIn("present", errors)

    def test_standard_output_is_left_to_the_experiment(self) -> None:
        self.fake("apt-get", "echo noise")
        self.fake("ninja", "echo noise")
        self.assertEqual(self.call(self.script("run"), "--json").stdout,
                         f"run {self.checkout}/build/guest/paper.elf --json\n")

    def test_a_named_source_reaches_meson_as_a_full_path(self) -> None:
        source = write(self.dir / "my qemu.tar", "")
        self.call(self.script("run"), "--qemu-source=my qemu.tar")
        self.assertIn(f"-Dqemu_source={source} ", self.calls("meson")[0])

    def test_a_named_source_must_exist(self) -> None:
        self.assert_fails("nowhere does not exist", self.script("run"),
                          "--qemu-source", "nowhere", status=2)

    def test_a_failed_build_does_not_run_the_old_program(self) -> None:
        self.fake("ninja", "exit 1")
        done = self.call(self.script("run"), status=1)
        self.assertIn("the build failed", done.stderr)
        self.assertEqual(done.stdout, "")

    def test_a_moved_checkout_is_told_what_to_delete(self) -> None:
        self.call(self.script("run"))
        moved = self.checkout.rename(self.dir / "moved")
        self.assert_fails(f"{moved}/build was made in {self.checkout}",
                          moved / "scripts/run")
