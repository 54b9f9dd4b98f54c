# SPDX-License-Identifier: MIT
"""Driving a report's page in Chromium, for its benchmark and its tests."""

import html
import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any


def drive(page: Path, driver: str, timeout_seconds: float,
          address: str = "") -> Any:
    """Runs a script after the page's own. It leaves JSON in an <output>."""
    driven = page.with_name("driven.html")
    driven.write_bytes(page.read_bytes() + driver.encode())
    dom = subprocess.run(
        ["chromium", "--headless", "--disable-gpu", "--disable-quic",
         "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync",
         f"--user-data-dir={page.parent}/profile", "--dump-dom",
         "--window-size=1400,1000",
         *["--no-sandbox"] * (os.geteuid() == 0), driven.as_uri() + address],
        capture_output=True, encoding="utf-8", check=True,
        timeout=timeout_seconds).stdout
    return json.loads(html.unescape(
        re.findall("<output>(.*)</output>", dom)[0]))
