"""Photograph the first screen of the demo's page: python docs/images/first_screen.py [RESULTS]

It needs Chromium, and a finished `make run`.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

if __name__ == "__main__":
    page = Path(sys.argv[1] if len(sys.argv) > 1 else "results", "demo/index.html").resolve(True)
    with TemporaryDirectory() as scratch:
        shot = Path(scratch, "shot.png")
        command = [
            shutil.which("chromium") or "google-chrome",
            *("--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=1400,1050"),
            *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
            *(f"--user-data-dir={scratch}", f"--screenshot={shot}", page.as_uri()),
        ]
        subprocess.run(command, check=True, capture_output=True)
        image = Image.open(shot).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        image.save(Path(__file__).with_name("first_screen.png"), optimize=True)
