# SPDX-License-Identifier: MIT
"""Each name that irtos looks for in a kernel is one that the tests have."""

import re
import unittest

from suite import HERE
from support import ROOT

KERNELS = ROOT / "tools/irtos/kernels"


def names_sought(source):
    """The words of its strings, but for messages, options and patterns."""
    code = re.sub(r"/\*.*?\*/|#include[^\n]*|\.name = [^\n]*|"
                  r"\.source_marker = [^\n]*|"
                  r"\.\w+_(patterns|folders) =.*?NULL", "", source,
                  flags=re.DOTALL)
    return {name for text in re.findall(r'"((?:\\.|[^"\\])*)"', code)
            if not re.search(r"[ %]", text)
            for name in re.findall(r"[A-Za-z_]\w*", text)}


class Names(unittest.TestCase):
    def test_none_is_misspelt(self):
        kernels = [file for file in KERNELS.glob("*.c")
                   if "struct followed_kernel" in file.read_text()]
        self.assertGreaterEqual(len(kernels), 7)
        for file in kernels:
            with self.subTest(file.stem):
                tests = "".join(test.read_text()
                                for test in HERE.glob(f"*{file.stem}*.*"))
                had = set(re.findall(r"(?:-D)?(\w+)", tests))
                sought = names_sought("".join(
                    part.read_text()
                    for part in KERNELS.glob(f"{file.stem}*.[ch]")))

                # A name that ends in an underscore is a prefix.
                had |= {name[:end + 1] for name in had
                        for end, letter in enumerate(name) if letter == "_"}
                self.assertEqual(sought - had, set())
