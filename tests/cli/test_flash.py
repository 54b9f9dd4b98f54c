# SPDX-License-Identifier: MIT
"""--flash, and the example that uses every driver."""

import fcntl
import os
import re
import resource
import struct
import subprocess

from support import GUESTS, CommandTest, row

PANEL = GUESTS / "panel.elf"
IMAGE = GUESTS / "panel.bin"
KIB, MIB = 1 << 10, 1 << 20
ERASED = b"\xff" * (17 * MIB)

# The last block of each part.
SETTINGS = [16 * MIB - 256 * KIB, 17 * MIB - 64 * KIB]


def with_settings(blink_ms, presses, places=SETTINGS, contents=ERASED):
    contents = bytearray(contents)
    for place in places:
        struct.pack_into("<II4s", contents, place, blink_ms, presses, b"PNL1")
    return bytes(contents)


class PanelTest(CommandTest):
    def stimulus(self, *steps):
        """A step is a pin's change or a command, 50 ms after the last."""
        return ["--stimulus", self.write("steps", "".join(
            f"+50ms {step}\n" if step.startswith("pin F")
            else f'+50ms console "{step}\\r"\n'
            for step in [*steps, "exit"])), "--for", "5s"]

    def panel(self, *steps, program=PANEL, options=()):
        return self.irtos("run", program, *self.stimulus(*steps), *options)


class Panel(PanelTest):
    def test_the_pins_reach_the_shell(self):
        self.assertIn(
            "blink 0 ms, presses 1, pulses 2, leds 010, switches 10",
            self.panel("blink 0", "pin F5 0",
                       *["pin F0 0", "pin F0 1"] * 2, "status").stdout)

    def test_the_timer_blinks_and_winks(self):
        """Each mode lasts 50 ms: seven periods, and then one shot."""
        usage = self.json("run", PANEL, *self.stimulus("blink 7", "wink 9"))
        self.assertEqual(row(usage, "blink")["runs"], 7 + 1)

    def test_usage_adds_up(self):
        table = self.panel("blink 1", "usage").stdout
        rows = re.findall(r"(?m)^(\w+) +([\d.]+) +([\d.]+)%\r?$", table)
        self.assertLessEqual({"shell", "blink", "switch0", "idle"},
                             {name for name, _, _ in rows})
        self.assertAlmostEqual(sum(float(r[2]) for r in rows), 100, delta=0.01)
        self.assertAlmostEqual(sum(float(r[1]) for r in rows), 100, delta=5)

    def test_a_mistake_gets_help(self):
        text = self.panel("frob", "blink -1", "x" * 200, "pin G0",
                          "pin A3 0", "pin A3").stdout
        self.assertRegex(text, r"(?s)no command 'frob'.*\nexit .*\nblink +MS "
                               r".*too long.*\npin +A0.*\nA3 is 0")


class Flash(PanelTest):
    def run_on_file(self, *steps, program=PANEL, options=()):
        return self.panel(*steps, program=program,
                          options=["--flash", "a,b:c", *options])

    def assert_holds(self, contents):
        self.assertTrue((self.dir / "a,b:c").read_bytes() == contents)

    def test_a_new_file_is_erased(self):
        self.assertIn("made a,b:c", self.run_on_file().stderr)
        self.assert_holds(ERASED)
        self.assertEqual(sorted(os.listdir(self.dir)), ["a,b:c", "steps"])

    def test_the_next_run_has_what_was_written(self):
        self.assertIn("saved by switch 1: MK_OK", self.run_on_file(
            "blink 123", "pin F5 0", "pin F7 0", "", "").stdout)
        self.assert_holds(with_settings(123, 1))
        self.assertIn("blink 123 ms, presses 1",
                      self.run_on_file("status").stdout)

    def test_each_part_is_read_from_its_place(self):
        for place in SETTINGS:
            self.write("a,b:c", with_settings(77, 5, [place]))
            self.assertIn("blink 77 ms, presses 5",
                          self.run_on_file("status").stdout)

    def test_a_killed_run_keeps_what_it_wrote(self):
        run = self.start("run", PANEL, "--flash", "a,b:c",
                         "--stimulus", self.write("s", "20ms pin F7 0"))
        self.assertTrue(any("saved" in line for line in run.stdout))
        self.assert_refused("another run is using", "run", PANEL,
                            "--flash", "a,b:c")
        run.kill()
        self.assert_holds(with_settings(500, 0))

    def test_the_reruns_of_range_start_alike_and_write_nothing(self):
        self.write("a,b:c", with_settings(20, 0))
        usage = self.json("run", PANEL, "--flash", "a,b:c", "--range",
                          "--time", "cycles",
                          *self.stimulus("pin F5 0", "blink 0", "save"))
        self.assertEqual([row(run, "blink")["runs"] for run in (
            usage, usage["low"], usage["high"])], [4] * 3)
        self.assert_holds(with_settings(0, 1))

    def test_an_image_covers_the_file_and_does_not_change_it(self):
        mine = b"mine" + ERASED[4:]
        self.write("a,b:c", mine)
        done = self.run_on_file("blink 9", "save", program=IMAGE)
        self.assertIn("the image covers the first", done.stderr)
        self.assert_holds(with_settings(9, 0, contents=mine))

        subprocess.run(["arm-none-eabi-objcopy", "-Ibinary", "-Oihex", IMAGE,
                        self.dir / "panel.hex"], check=True)
        done = self.run_on_file("status", program="panel.hex",
                                options=["--", "-M", "swap-flash=on"])
        self.assertIn("blink 9 ms", done.stdout)
        self.assertNotIn("covers", done.stderr)

    def test_the_file_itself_boots(self):
        image = IMAGE.read_bytes()
        programmed = image + ERASED[len(image):]
        self.write("a,b:c", programmed)
        self.run_on_file("save", program="a,b:c")
        self.assert_holds(with_settings(500, 0, contents=programmed))

    def test_an_image_must_fit_the_part_that_boots(self):
        self.write("big", IMAGE.read_bytes().ljust(MIB + 1))
        self.assert_refused("the AMD flash takes", "run", "big",
                            "--flash", "f", "--", "-M", "swap-flash=on")

    def test_a_wrong_file_is_refused_and_kept(self):
        for contents in b"", b"notes", ERASED[MIB:], ERASED + b"x":
            self.write("a,b:c", contents)
            self.assert_refused(f"has {len(contents)} bytes", "run", PANEL,
                                "--flash", "a,b:c")
            self.assert_holds(contents)
        os.mkfifo(self.dir / "fifo")
        (self.dir / "dangling").symlink_to("nowhere")
        for reason, name in [("not a regular", "."), ("not a regular", "fifo"),
                             ("cannot create", "no/file"), ("empty", ""),
                             ("cannot open", "dangling")]:
            self.assert_refused(reason, "run", PANEL, "--flash", name)

    def test_a_file_that_is_locked_is_refused(self):
        with self.write("f", ERASED).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH)
            self.assert_refused("another run", "run", PANEL, "--flash", "f")

    def test_a_failure_leaves_no_file(self):
        self.assert_refused("--for", "run", PANEL, "--flash", "f",
                            "--for", "soon")
        self.assert_refused(
            "cannot create f", "run", PANEL, "--flash", "f", preexec_fn=lambda:
            resource.setrlimit(resource.RLIMIT_FSIZE, (MIB, MIB)))
        self.assertEqual(os.listdir(self.dir), [])
