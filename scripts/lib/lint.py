#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Give each file to the linters for its kind. scripts/lint is the way in."""

import argparse
import functools
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable, Iterator

from layers import layers_below, misplaced_names, name_rules, wrong_includes

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
OVERLAYS = tuple(ROOT / f"qemu-{name}"
                 for name in ("common", "s3c2800", "cortex-m"))
QEMU_STYLE = (*OVERLAYS, ROOT / "tests/qtest")

# The tests compile these by themselves, with warnings as errors.
TEST_FIRMWARE = (ROOT / "tests/cortex-m", ROOT / "tests/kernels")
NOT_SOURCE = re.compile(r"\.git|\.\w*_?cache|__pycache__|build(-.*)?")

# Prose and data, and formats without comments. LICENSE covers them.
NO_SPDX = re.compile(r"LICENSE.*|(.*/)?(VERSION|\.gitignore)|tests/.*data/.*|"
                     r".*\.(md|json|png|svg)")

# The options that decide what code clang-tidy sees.
PARSE_OPTION = re.compile(r"-(I|D|U|std=|isystem|iquote|include|pthread$|"
                          r"mcpu=|mthumb$|marm$|ffreestanding$|O)")
TAKES_VALUE = {"-I", "-D", "-U", "-isystem", "-iquote", "-include"}

# The analyzer follows a function's paths until it has made this many states.
# Its default takes four times as long, and goes round the same loops.
ANALYZER_OPTIONS = ["-Xclang", "-analyzer-config", "-Xclang",
                    "max-nodes=40000"]

# A check takes a file, and returns its complaints or nothing.
Check = Callable[..., str]
Compilation = tuple[Path, list[str]]


def run(*command: str | Path, cwd: Path = ROOT) -> str:
    done = subprocess.run(command, cwd=cwd, text=True, errors="replace",
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode == 0:
        return ""
    return done.stdout or f"{command[0]} ended with {done.returncode}\n"


@functools.cache
def qemu_kit() -> Path:
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json")
                         .read_text())
    chosen = next(o["value"] for o in options if o["name"] == "qemu_kit")
    return Path(chosen or BUILD / "qemu/kit")


@functools.cache
def compilations() -> dict[Path, list[Compilation]]:
    """Each source file's directory and command, for each time it is built."""
    found: dict[Path, list[Compilation]] = {}
    for name in "", "guest", "guest-c", "qemu/build":
        build = BUILD / name
        database = build / "compile_commands.json"
        if database.exists():
            for entry in json.loads(database.read_text()):
                directory = Path(entry["directory"])
                source = (directory / entry["file"]).resolve()
                if source.is_relative_to(ROOT) and BUILD not in source.parents:
                    found.setdefault(source, []).append(
                        (directory, shlex.split(entry["command"])))
    return found


@functools.cache
def guest_target_options() -> list[str]:
    """Make clang see the ARM compiler's target, types and C library."""
    gcc = subprocess.run(["arm-none-eabi-gcc", "-xc", "-E", "-v", "-"],
                         input="", text=True, capture_output=True, check=True)
    newlib = re.findall(r"^ (/\S*/include)$", gcc.stderr, re.MULTILINE)[-1]
    return ["--target=arm-none-eabi", "-fshort-enums", "-isystem" + newlib]


def parse_options(command: list[str]) -> list[str]:
    options = [word for before, word in zip(command, command[1:])
               if PARSE_OPTION.match(word) or before in TAKES_VALUE]
    if any("arm-none-eabi-gcc" in word for word in command[:2]):
        options += guest_target_options()
    return options


def in_overlay(file: Path) -> bool:
    return any(overlay in file.parents for overlay in OVERLAYS)


def spdx(file: Path) -> str:
    gpl = in_overlay(file) or (
        file.suffix in (".c", ".h") and ROOT / "tests/qtest" in file.parents)
    allowed = "GPL-2.0-or-later" if gpl else "MIT|GPL-2.0-or-later"
    head = file.read_bytes()[:4096].decode(errors="replace")
    if re.search(f"SPDX-License-Identifier: ({allowed})", head):
        return ""
    return f"needs the line SPDX-License-Identifier: {allowed.split('|')[0]}\n"


def layering(file: Path) -> str:
    return wrong_includes(file.relative_to(ROOT), file.read_text())


def portability(file: Path) -> str:
    return misplaced_names(file.relative_to(ROOT), file.read_text())


def clang_format(*files: Path) -> str:
    if run("clang-format", "--dry-run", "--Werror", *files):
        return "is not formatted; scripts/lint --fix does that\n"
    return ""


def adds_code(file: Path, command: list[str]) -> bool:
    """The default and the debug kernel have all the lines of the others."""
    if "-DMK_FAST_PATHS=0" in command:
        return "-DMK_DEBUG=1" in command and bool(
            re.search("FAST|mk_span", file.read_text()))
    return not {"-DMK_STATS=1", "-DMK_TRACE=1",
                "-DMK_ACCOUNTING=0"}.intersection(command)


def clang_tidy(file: Path) -> str:
    if file.parent in TEST_FIRMWARE:
        return run("clang-tidy", "--quiet", file, "--", "-mcpu=cortex-m4",
                   "-mfloat-abi=hard", "-O2", f"-I{TEST_FIRMWARE[0]}",
                   *guest_target_options())
    if file not in compilations():
        return "is not built, so it cannot be checked\n"
    # Once for each set of macros, so that every variant's code is seen.
    builds = [(directory, command) for directory, command
              in compilations()[file] if adds_code(file, command)]
    variants = {tuple(word for word in command if word.startswith("-D")):
                (directory, parse_options(command))
                for directory, command in builds or compilations()[file]}
    flags = ["--quiet"]
    beside = []
    if in_overlay(file):
        # It is built through a link in QEMU's tree, beside its trace.h.
        directory, command = compilations()[file][0]
        beside = ["-iquote", str((directory / command[-1]).parent)]
        flags.append(r"--header-filter=((s3c|smdk)2800\w*|icount-cycles|"
                     r"observer-\w+|stimulus)\.h$")
    for directory, options in variants.values():
        if found := run("clang-tidy", *flags, file, "--", *options, *beside,
                        *ANALYZER_OPTIONS, "-w", cwd=directory):
            return found
    return ""


def qemu_warnings(file: Path) -> str:
    """QEMU is built without -Werror, which only our own files can promise."""
    for directory, command in compilations().get(file, []):
        return run(*command[:command.index("-MD")], "-Werror", "-S",
                   "-o", os.devnull, command[-1], cwd=directory)
    return ""


def checkpatch(*files: Path) -> str:
    patches = files[0].suffix == ".patch"
    mode = ["--patch", "--no-signoff"] if patches else ["-f"]
    return run("perl", qemu_kit() / "checkpatch.pl", "--no-tree", "--terse",
               "--strict", *mode, *(file.relative_to(ROOT) for file in files))


def shellcheck(*files: Path) -> str:
    return run("shellcheck", "--external-sources", "--format=gcc", *files)


def flake8(*files: Path) -> str:
    return run("flake8", "--jobs=1", *files)


def mypy(*files: Path) -> str:
    return run("mypy", "--cache-dir", BUILD / "mypy" / files[0].parent.name,
               *files)


def eslint(settings: Path) -> str:
    """The scripts beside these settings are one program, on one page."""
    scripts = sorted(settings.parent.glob("*.js"))
    places = [f"{script.name}:{number}" for script in scripts
              for number in range(1, script.read_text().count("\n") + 1)]
    with tempfile.NamedTemporaryFile("w", suffix=".js") as whole:
        whole.writelines(script.read_text() for script in scripts)
        whole.flush()
        # Only Debian's own Node looks where Debian puts the modules.
        found = run("env", "NODE_PATH=/usr/share/nodejs:/usr/lib/nodejs",
                    "eslint", "--no-eslintrc", "--config", settings,
                    "--format", "unix", whole.name,
                    cwd=Path(whole.name).parent)
    return re.sub(re.escape(whole.name) + r":(\d+)",
                  lambda line: places[int(line[1]) - 1], found)


# These take longer to start than to check, so they get many files at once.
SLOW_TO_START = checkpatch, clang_format, flake8, mypy, shellcheck


def batches(jobs: list[tuple[Check, Path]]) -> list[tuple[Check, list[Path]]]:
    found: dict[object, tuple[Check, list[Path]]] = {}
    for check, file in jobs:
        kind = (file.parent, file.suffix) if check in SLOW_TO_START else file
        found.setdefault((check, kind), (check, []))[1].append(file)
    return list(found.values())


def complaints_about(check: Check, files: list[Path]) -> list[str]:
    """A report for each file that fails."""
    if len(files) > 1 and not check(*files):
        return []
    return [f"--- {check.__name__}: {file.relative_to(ROOT)}\n{complaints}"
            for file in files if (complaints := check(file))]


def checks_for(file: Path) -> Iterator[Check]:
    name = file.relative_to(ROOT)
    with file.open("rb") as stream:
        first_line = stream.readline(80)
    qemu_style = any(place in file.parents for place in QEMU_STYLE)

    if not NO_SPDX.fullmatch(str(name)):
        yield spdx
    if file.suffix in (".c", ".h", ".S") and layers_below(name) is not None:
        yield layering
    if name_rules(name):
        yield portability
    if file.suffix in (".c", ".h", ".patch") and qemu_style:
        yield checkpatch
    elif file.suffix in (".c", ".cpp", ".h"):
        yield clang_format
    if file.suffix == ".c" and not in_overlay(file):
        yield clang_tidy
    elif file.suffix == ".c" and qemu_kit().is_relative_to(BUILD):
        # Another checkout's QEMU comes without its compiler options.
        yield from (clang_tidy, qemu_warnings)
    if file.suffix in (".sh", ".bash") or re.match(rb"#!.*sh\b", first_line):
        yield shellcheck
    if file.name == "eslint.json":
        yield eslint
    if file.suffix == ".py" or re.match(rb"#!.*python", first_line):
        yield flake8
        if name.parts[0] != "tests":
            yield mypy


def files_under(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for child in sorted(path.iterdir()):
        generated = child.is_dir() and NOT_SOURCE.fullmatch(child.name)
        if not (generated or child.is_symlink() or child.name == ".git"):
            yield from files_under(child)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/lint")
    parser.add_argument("--fix", action="store_true")
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT])
    args = parser.parse_intermixed_args()
    paths = [path.resolve() for path in args.paths]
    for path in paths:
        if not (path.exists() and path.is_relative_to(ROOT)):
            parser.error(f"{path} is not in this checkout")

    jobs = [(check, file) for path in paths for file in files_under(path)
            for check in checks_for(file)]
    if args.fix:
        for check, file in jobs:
            if check is clang_format:
                sys.stdout.write(run("clang-format", "-i", file))

    print(f"irtos: running {len(jobs)} lint checks", flush=True)
    compilations()
    failures = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = [pool.submit(complaints_about, check, files)
                   for check, files in batches(jobs)]
        for result in results:
            for report in result.result():
                failures += 1
                print(report, end="", flush=True)
    print(f"irtos: {failures} of {len(jobs)} lint checks failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
