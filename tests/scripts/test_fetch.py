# SPDX-License-Identifier: MIT
"""Downloads, by the real apt and curl, from a local server."""

import sys
import tempfile
from pathlib import Path

from mirror import Key, Mirror, sha256
from sandbox import Sandbox, write

RELEASE = b"the release"


class Downloads(Sandbox):
    @classmethod
    def setUpClass(cls) -> None:
        home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.key = Key(home / "gpg")
        cls.addClassCleanup(cls.key.close)

    def setUp(self) -> None:
        super().setUp()
        self.mirror = Mirror(self.key)
        self.addCleanup(self.mirror.close)
        # apt would wait seven seconds between tries of a cut download.
        apt_conf = write(self.dir / "apt.conf", 'Acquire::Retries "0";\n')
        self.env.update(APT_CONFIG=str(apt_conf),
                        IRTOS_DEBIAN_MIRROR=self.mirror.url,
                        IRTOS_DEBIAN_KEYRING=str(self.key.keyring),
                        IRTOS_QEMU_URL=self.mirror.url + "/release",
                        IRTOS_QEMU_SHA256=sha256(RELEASE))

    def fetch(self) -> Path:
        return Path(self.call(self.script("qemu/fetch")).stdout.rstrip("\n"))

    def assert_nothing_fetched(self, reason: str) -> None:
        errors = self.assert_fails(reason, self.script("qemu/fetch"))
        self.assertIn("--qemu-source PATH", errors)
        self.assertEqual(list(self.dir.glob("cache/irtos/qemu*")), [])

    def test_debian_comes_first_and_is_fetched_once(self) -> None:
        self.mirror.add_qemu("trixie", "10.0.13", b"from trixie")
        self.mirror.files["/release"] = RELEASE
        self.assertEqual(self.fetch().read_bytes(), b"from trixie")
        self.mirror.requests.clear()
        self.assertEqual(self.fetch().read_bytes(), b"from trixie")
        self.assertEqual(self.mirror.requests, [])

    def test_the_cache_may_have_a_space_in_its_path(self) -> None:
        self.env["XDG_CACHE_HOME"] = str(self.dir / "my cache")
        self.mirror.add_qemu("trixie", "10.0.13", b"from trixie")
        self.assertEqual(self.fetch().read_bytes(), b"from trixie")

    def test_a_damaged_cache_is_fetched_again(self) -> None:
        self.mirror.add_qemu("trixie", "10.0.13", b"from trixie")
        self.fetch().write_bytes(b"from")
        self.assertEqual(self.fetch().read_bytes(), b"from trixie")

    def test_a_suite_with_another_series_is_passed_over(self) -> None:
        self.mirror.add_qemu("trixie", "10.1.0", b"too new")
        self.mirror.add_qemu("bookworm-backports", "10.0.2", b"backport")
        self.assertEqual(self.fetch().read_bytes(), b"backport")

    def test_the_release_comes_last(self) -> None:
        self.mirror.files["/release"] = RELEASE
        self.assertEqual(self.fetch().read_bytes(), RELEASE)

    def test_a_changed_debian_tarball_is_refused(self) -> None:
        path = self.mirror.add_qemu("trixie", "10.0.13", b"from trixie")
        self.mirror.files[path] = b"FROM TRIXIE"
        self.assert_nothing_fetched("Hash Sum mismatch")

    def test_an_index_under_another_key_is_refused(self) -> None:
        self.mirror.add_qemu("trixie", "10.0.13", b"from trixie")
        del self.env["IRTOS_DEBIAN_KEYRING"]
        self.assert_nothing_fetched("is not signed")

    def test_a_changed_release_is_refused(self) -> None:
        self.mirror.files["/release"] = RELEASE.upper()
        self.assert_nothing_fetched("does not have the SHA-256")

    def test_cut_downloads_leave_nothing_and_can_be_repeated(self) -> None:
        path = self.mirror.add_qemu("trixie", "10.0.13", b"from trixie")
        self.mirror.files["/release"] = RELEASE
        self.mirror.cut_short = {path, "/release"}
        self.assert_nothing_fetched("curl: (18)")
        self.mirror.cut_short.clear()
        self.assertEqual(self.fetch().read_bytes(), b"from trixie")

    def deb(self, name: str, module: str, text: str) -> bytes:
        tree = self.dir / name
        write(tree / "usr/lib/python3/dist-packages" / module, text)
        write(tree / "DEBIAN/control",
              f"Package: {name}\nVersion: 1\nArchitecture: all\n")
        self.call("dpkg-deb", "--nocheck", "--build", tree)
        return (self.dir / f"{name}.deb").read_bytes()

    def python_path(self) -> list[Path]:
        """The command, for a Python that has no modules installed."""
        python = write(self.dir / "python",
                       f'#!/bin/sh\nexec {sys.executable} -S "$@"\n')
        return [self.script("qemu/python-path"), python, self.dir / "qemu"]

    def test_meson_is_fetched_once_for_a_source_without_it(self) -> None:
        self.mirror.add_debs("trixie", {
            "meson": self.deb("meson", "mesonbuild/coredata.py",
                              "version = '1.10.0'"),
            "python3-pycotap": self.deb("python3-pycotap", "pycotap.py", "")})
        for _ in range(2):
            path = Path(self.call(*self.python_path()).stdout.rstrip("\n"))
            self.assertTrue((path / "pycotap.py").exists())
            self.mirror.files.clear()

    def test_a_source_with_wheels_needs_no_meson(self) -> None:
        write(self.dir / "qemu/python/wheels/meson-1.5.0-py3.whl", "")
        self.assertEqual(self.call(*self.python_path()).stdout, "")
        self.assertEqual(self.mirror.requests, [])

    def test_a_meson_that_cannot_be_had_is_named(self) -> None:
        self.assert_fails("needs Meson 1.5", *self.python_path())
