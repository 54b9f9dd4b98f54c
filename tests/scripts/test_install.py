# SPDX-License-Identifier: MIT
"""The product as shipped: a clone's archive is built, installed, packaged
and then deleted. It shares this build's QEMU, which takes minutes to make."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from sandbox import Sandbox, write
from support import ROOT, blocks

CXX = r"""#include <irtos/irtos.h>
#include <stdlib.h>

static struct Noisy {
    Noisy() { MK_Printf("made\n"); }
    ~Noisy() { MK_Printf("unmade\n"); }
} noisy;

int main()
{
    static MK_TASK task;
    static MK_STACK(stack, 4096);

    MK_TaskCreate(&task, "task", [](void *) { MK_Printf("ran\n"); exit(0); },
                  nullptr, stack, sizeof stack, 1, MK_FIFO);
    MK_Start();
}
"""


def run(*command: str | Path, cwd: Path) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def archive_of_a_clone(work: Path, kit: str) -> Path:
    """Commit the working tree anew, so that uncommitted edits are tested."""
    origin = work / "origin"
    origin.mkdir()
    git = ["git", f"--git-dir={origin}", "-c", "user.name=Test",
           "-c", "user.email=test@localhost"]
    run(*git, "init", "--bare", cwd=work)
    run(*git, f"--work-tree={ROOT}", "add", "--all", cwd=ROOT)
    run(*git, f"--work-tree={ROOT}", "commit", "-m", "Test", cwd=ROOT)
    run("git", "clone", origin.as_uri(), "clone", cwd=work)
    run("meson", "setup", "-Dtests=false", f"-Dqemu_kit={kit}", "build",
        cwd=work / "clone")
    run("meson", "dist", "--no-tests", "-C", "build", cwd=work / "clone")
    return next(work.glob("clone/build/meson-dist/irtos-*.tar.xz"))


def anchors(page: Path) -> list[str]:
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"(?m)^#+ (.*)", page.read_text())]


def plain_gcc_command() -> str:
    block, = (block for block in blocks("docs/install.md")
              if "arm-none-eabi-gcc" in block)
    return block


class Installed(Sandbox):
    @classmethod
    def setUpClass(cls) -> None:
        top = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        work = top / "a checkout"
        work.mkdir()
        kit = os.environ["QEMU_KIT"]
        run("tar", "xf", archive_of_a_clone(work, kit), cwd=work)
        source = next(work.glob("irtos-*"))
        # The tools' speed is not tested here, and they compile sooner so.
        run("env", "CFLAGS=-O0", source / "scripts/install", "--no-install",
            "--qemu-kit", kit, "prefix", cwd=work)
        cls.next_build = run("ninja", "-C", "build", "product", cwd=source)
        deb = run("env", "DPKG_DEB_COMPRESSOR_LEVEL=0", source / "scripts/deb",
                  "--no-install", cwd=work)
        cls.deb = Path(deb.rstrip("\n")).rename(top / "irtos.deb")
        cls.prefix = (work / "prefix").rename(top / "moved prefix")
        cls.irtos = cls.prefix / "bin/irtos"
        shutil.rmtree(work)

    def assert_reproduces_the_paper(self, prefix: Path) -> None:
        usage = json.loads(self.call(
            prefix / "bin/irtos", "run", "--json",
            prefix / "share/irtos/examples/paper.elf").stdout)
        t4 = next(c for c in usage["contexts"] if c["name"] == "T4")
        self.assertGreaterEqual(t4["counts"], 23 * 65536)
        self.assertEqual(t4["sampled_ticks"], 0)

    def follow(self, commands: str) -> str:
        """Run a page's commands as someone with irtos on PATH would."""
        self.env["PATH"] = f"{self.prefix}/bin:{self.env['PATH']}"
        return self.call("bash", "-exc", commands).stdout

    def test_it_works_when_moved_and_without_the_checkout(self) -> None:
        self.assert_reproduces_the_paper(self.prefix)
        self.call(self.irtos, "verify", "--for", "50ms",
                  self.prefix / "share/irtos/examples/control.elf")
        self.assertEqual([path for path in self.prefix.rglob("*")
                          if path.is_symlink()], [])

    def test_a_second_build_compiles_nothing(self) -> None:
        self.assertIn("Generating stage", self.next_build)
        self.assertNotIn("Compiling", self.next_build)

    def test_it_does_not_hide_the_systems_qemu(self) -> None:
        self.assertEqual(os.listdir(self.prefix / "bin"), ["irtos"])

    def test_the_package_works_and_names_its_libraries(self) -> None:
        self.call("dpkg-deb", "-x", self.deb, "root")
        self.assert_reproduces_the_paper(self.dir / "root/usr")
        depends = self.call("dpkg-deb", "-f", self.deb, "Depends").stdout
        for library in "libfdt1", "libglib2.0-0", "libjson-glib", "libdw1":
            self.assertIn(library, depends)

    def test_the_man_page_and_the_completion_know_the_options(self) -> None:
        page = self.prefix / "share/man/man1/irtos.1"
        self.assertIn(r"\-\-record", page.read_text())
        self.assertEqual(self.call(
            "bash", "-c", '. "$0"; COMP_WORDS=(irtos run --rec) COMP_CWORD=2;'
            '_irtos; echo "${COMPREPLY[@]}"',
            self.prefix / "share/bash-completion/completions/irtos").stdout,
            "--record\n")

    def test_an_application_builds_without_irtos_on_path(self) -> None:
        self.call(self.irtos, "new", "my app")
        output = self.call("make", "-C", "my app", "run").stdout
        self.assertIn("report 5:", output)
        self.assertNotIn("warning", output.lower())

    def test_new_overwrites_nothing(self) -> None:
        mine = write(self.dir / "app/main.c", "mine")
        self.assert_fails("not empty", self.irtos, "new", "app", status=2)
        self.assert_fails("main.c", self.irtos, "new", mine, status=2)
        self.assertEqual(os.listdir(mine.parent), ["main.c"])
        self.assertEqual(mine.read_text(), "mine")

    def test_the_plain_gcc_command_of_the_manual(self) -> None:
        shutil.copy(ROOT / "tools/irtos/template/main.c", self.dir)
        self.assertIn("report 5:", self.follow(plain_gcc_command()))

    def test_the_subproject_and_the_program_of_the_manual(self) -> None:
        shutil.copytree(self.prefix / "share/irtos/kernel",
                        self.dir / "subprojects/irtos")
        write(self.dir / "main.c", blocks("docs/kernel.md", "c")[0])
        write(self.dir / "meson.build", "project('mine', 'c')\n"
              + blocks("docs/install.md", "meson")[0])
        output = self.follow(
            "meson setup --cross-file subprojects/irtos/arm920t.ini build\n"
            "ninja -v -C build\nirtos run build/app.elf")
        self.assertIn("\nhello\n", output)
        self.assertRegex(output, r" -O2 .*/schedule\.c\n")

    def test_each_public_header_compiles_as_cxx(self) -> None:
        include = self.prefix / "share/irtos/kernel/include"
        self.call("arm-none-eabi-g++", "-mcpu=arm920t", "-std=c++11", "-Wall",
                  "-Wextra", "-Werror", "-fsyntax-only", "-I", include,
                  "-xc++", *include.rglob("*.h"))

    def test_a_cxx_application_with_a_static_object(self) -> None:
        write(self.dir / "main.cpp", CXX)
        output = self.follow(plain_gcc_command().replace(
            "main.c ", "-fno-exceptions main.cpp "))
        self.assertIn("made\nran\nunmade\n", output)

    def test_the_bare_metal_example_of_the_manual(self) -> None:
        self.assertRegex(self.follow("".join(blocks("docs/board.md"))),
                         r"(?s)tick 00000003.*busy is done")

    def test_the_debugger_finds_an_examples_source(self) -> None:
        self.assertIn("MK_PeriodStart(&period, 1, 0);", self.call(
            self.irtos, "debug", "--batch", "--ex", "list control",
            self.prefix / "share/irtos/examples/control.elf").stdout)

    def test_each_link_in_the_installed_manual_leads_somewhere(self) -> None:
        links = [(page, link)
                 for page in (self.prefix / "share/doc").rglob("*.md")
                 for link in re.findall(r"\]\((?!https:)(.*?)\)",
                                        page.read_text())]
        self.assertGreater(len(links), 20)
        for page, link in links:
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            self.assertTrue(target.exists(), f"{page.name}: {link}")
            if anchor:
                self.assertIn(anchor, anchors(target), page.name)

    def test_the_tutorial(self) -> None:
        output = self.follow("".join(blocks("docs/tutorial.md")))
        self.assertEqual(output.count("The check failed"), 1)
        self.assertIn("put_console", output)
        self.assertIn("control", (self.dir / "app/late.html").read_text())
        self.assertEqual((self.dir / "app/main.c").read_text(),
                         (ROOT / "tools/irtos/template/main.c").read_text())
        self.assertIn("max_response",
                      (self.dir / "app/budgets.ini").read_text())
