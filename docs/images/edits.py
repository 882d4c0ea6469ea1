"""Draw the pictures of edits.md: python docs/images/edits.py GENOME

GENOME is sacCer3, from the address in config/yeast.yaml. Both pictures are of the promoter of PFY1.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

MODEL = "yeast"
REB1_SITE_BROKEN = "chrXV 553015 PFY1_Reb1_site GGG TTT"
SCANNED = "chrXV:552971-553060"


def nucmech(*arguments: object) -> None:
    program = Path(sys.executable).with_name("nucmech")
    subprocess.run([program, *map(str, arguments), "--model", MODEL], check=True)


if __name__ == "__main__":
    genome = sys.argv[1]
    with TemporaryDirectory() as folder:
        vcf = Path(folder, "edit.vcf")
        vcf.write_text(f"{REB1_SITE_BROKEN}\n")
        nucmech("variants", genome, vcf, "--out", folder)
        nucmech("predict", genome, "--scan", SCANNED, "--out", folder)
        for name in ("edit.png", "scan.png"):
            image = Image.open(Path(folder, name)).convert("RGB")
            image = image.quantize(256, Image.Quantize.MAXCOVERAGE)
            image.save(Path(__file__).with_name(name), optimize=True)
