# SPDX-License-Identifier: MIT
"""Calls go downward, and no files call each other in a circle.

The linter sees includes. This sees the symbols in the objects, and so also
calls through the public API and from assembly.
"""

import graphlib
import json
import re
import subprocess
import sys
import unittest

from support import BUILD, GUESTS, ROOT

sys.path.insert(0, str(ROOT / "scripts/lib"))
from layers import layer_of, layers_below  # noqa: E402


def hooks():
    """What may be called upward."""
    text = "".join((ROOT / "guest/common" / name).read_text()
                   for name in ("hooks.h", "dispatch.h"))
    code = re.sub(r"(?s)/\*.*?\*/", "", text)
    return {*re.findall(r"\b(mk_\w+)\(", code), "MK_Exit", "MK_TaskExit"}


def references(build, *targets):
    """(file, symbol, the file that defines it, whether it is weak)."""
    sources = {
        entry["output"]: (build / entry["file"]).resolve().relative_to(ROOT)
        for entry in json.loads((build / "compile_commands.json").read_text())
        if entry["output"].startswith(targets)}
    listing = subprocess.check_output(["nm", "-gPA", *sources], cwd=build,
                                      text=True)
    defined, used = {}, []
    for output, name, kind in re.findall(r"(?m)^(.*): (\S+) (\w)", listing):
        if kind in "Uw":
            used.append((sources[output], name, kind == "w"))
        else:
            defined[name] = sources[output]
    return [(file, name, defined[name], weak) for file, name, weak in used
            if name in defined]


class Layers(unittest.TestCase):
    def assert_layered(self, found, upward=()):
        self.assertGreater(len(found), 10)
        uses = {}
        for file, name, owner, weak in found:
            if name in upward:
                continue
            self.assertIn(layer_of(owner),
                          [layer_of(file), *(layers_below(file) or [])],
                          f"{file} uses {name}")

            # A weak call is an optional file's callback.
            if not weak:
                uses.setdefault(file, set()).add(owner)
        graphlib.TopologicalSorter(uses).prepare()

    def test_the_kernel(self):
        for build, library in [(GUESTS, "libirtos.a"),
                               (GUESTS, "libirtos-debug.a"),
                               (BUILD / "guest-c", "libirtos-debug.a")]:
            self.assert_layered(references(build, library), hooks())

    def test_the_command(self):
        self.assert_layered(references(BUILD, "tools/irtos/"))

    def test_the_observer(self):
        self.assert_layered(references(BUILD, "tools/observer/"))

    def test_the_released_command_builds_every_source(self):
        guest = ROOT / "guest"
        lists = [*guest.glob("kernel/*.c"), *guest.glob("port/*.[cS]"),
                 *guest.glob("board/*.[cS]")]
        included = {(file.parent / name).resolve() for file in lists
                    for name in re.findall(r'#include "(.*\.[cS])"',
                                           file.read_text())}
        sources = {file for file in guest.rglob("*.[cS]")
                   if layers_below(file.relative_to(ROOT)) is not None}
        self.assertEqual(included, sources - set(lists))
