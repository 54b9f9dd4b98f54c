# SPDX-License-Identifier: MIT
"""What irtos report and its page cost on a recording of a million events."""

import subprocess
import tempfile
from pathlib import Path

from browser import drive
from host import TIMEOUT, cost

# Zooms from the whole run to a few slices. Reading a pixel forces the paint.
DRIVER = """<script>
const paint = () => canvas.getContext('2d').getImageData(0, 0, 1, 1);
paint();
const open_seconds = performance.now() / 1000, redraws = [];
for (let i = 0; i < 20; i++) {
  const before = performance.now();
  $('in').click();
  paint();
  redraws.push(performance.now() - before);
}
add(document.body, 'output', JSON.stringify({
  open_seconds, worst_redraw_ms: Math.max(...redraws),
  mean_redraw_ms: redraws.reduce((a, b) => a + b) / redraws.length}));
</script>"""


def page(irtos: str, recording: Path) -> dict[str, float]:
    path = recording.with_suffix(".html")
    subprocess.run([*TIMEOUT, irtos, "report", recording, "--html", path],
                   capture_output=True, check=True)
    seen = drive(path, DRIVER, timeout_seconds=300)
    seen["megabytes"] = path.stat().st_size / 1e6
    return {name: round(value, 1) for name, value in seen.items()}


def ten_times(recording: Path) -> Path:
    """A capture of a board that made the same run ten times."""
    capture = recording.with_suffix(".bin")
    with capture.open("wb") as file:
        subprocess.run(["cat", *["report", "trace"] * 10], cwd=recording,
                       stdout=file, check=True)
    return capture


def measure(build: Path) -> dict[str, object]:
    """Half a second of yields is a million events."""
    irtos = f"{build}/bin/irtos"
    with tempfile.TemporaryDirectory() as directory:
        recording = Path(directory, "run")
        subprocess.run(
            [*TIMEOUT, irtos, "run", f"{build}/guest/bench/speed.elf",
             "--record", recording, "--", "-device",
             "loader,addr=0x08000104,data=50,data-len=4"],
            stdin=subprocess.DEVNULL, capture_output=True, check=True)

        # First, since a child's peak memory starts from ours.
        one = cost([irtos, "report", str(recording)])
        ten = cost([irtos, "report", str(ten_times(recording))])
        theirs = cost(["babeltrace2", "-o", "dummy", str(recording)])
        events = subprocess.run(["babeltrace2", recording], check=True,
                                capture_output=True).stdout.count(b"\n")
        return {
            "reading": {
                "events": events,
                "report_seconds": round(one[0], 3),
                "report_peak_kib": one[1],
                "ten_times_seconds": round(ten[0], 3),
                "ten_times_peak_kib": ten[1],
                "babeltrace2_seconds": round(theirs[0], 3)},
            "page": page(irtos, recording)}
