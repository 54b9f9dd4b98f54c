# SPDX-License-Identifier: MIT
"""A test case that types a user's commands, with irtos on PATH."""

import os
import subprocess

from support import BUILD, CommandTest


class Building(CommandTest):
    def shell(self, commands, prefix=BUILD, status=0):
        done = subprocess.run(
            ["bash", "-ec", commands], cwd=self.dir, text=True, timeout=600,
            env=dict(os.environ, PATH=f"{prefix}/bin:{os.environ['PATH']}"),
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout
