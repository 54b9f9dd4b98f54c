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
from pathlib import Path

from support import BUILD, GUESTS, ROOT

sys.path.insert(0, str(ROOT / "scripts/lib"))
from layers import layers_below  # noqa: E402


def hooks():
    """What may be called upward: the hooks, and the end of port.h."""
    port = (ROOT / "guest/port/port.h").read_text()
    text = ((ROOT / "guest/common/hooks.h").read_text()
            + port[port.index("/* What the port calls"):])
    code = re.sub(r"(?s)/\*.*?\*/", "", text)
    return {*re.findall(r"\b(mk_\w+)\(", code), "MK_Exit", "MK_TaskExit"}


def references(build, *targets):
    """(file, symbol, the file that defines it, whether it is weak)."""
    defined, used = {}, []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if entry["output"].startswith(targets):
            file = (build / entry["file"]).resolve().relative_to(ROOT)
            listing = subprocess.check_output(
                ["nm", "-gP", build / entry["output"]], text=True)
            for name, kind in re.findall(r"(?m)^(\S+) (\w)", listing):
                if kind in "Uw":
                    used.append((file, name, kind == "w"))
                else:
                    defined[name] = file
    return [(file, name, defined[name], weak) for file, name, weak in used
            if name in defined]


class Layers(unittest.TestCase):
    def assert_layered(self, found, upward=()):
        self.assertGreater(len(found), 10)
        uses = {}
        for file, name, owner, weak in found:
            if name in upward:
                continue
            self.assertIn(owner.parent,
                          [file.parent, *(layers_below(file) or [])],
                          f"{file} uses {name}")

            # A weak call is an optional file's callback.
            if not weak:
                uses.setdefault(file, set()).add(owner)
        graphlib.TopologicalSorter(uses).prepare()

    def test_the_kernel(self):
        for library in "libirtos.a", "libirtos-debug.a":
            self.assert_layered(references(GUESTS, library), hooks())

    def test_the_command(self):
        self.assert_layered(references(BUILD, "tools/irtos/"))

    def test_the_observer(self):
        self.assert_layered(references(BUILD, "tools/observer/"))

    def test_the_one_file_kernel_has_every_source(self):
        kernel = ROOT / "guest/kernel"
        included = {(kernel / name).resolve() for name in re.findall(
            r'#include "(.*)"', (kernel / "irtos.c").read_text())}
        sources = {file for file in (ROOT / "guest").rglob("*.c") if
                   Path("guest/port") in
                   (layers_below(file.relative_to(ROOT)) or [])}
        self.assertEqual(included, sources)
