"""Copy the manual's pictures from finished runs: python docs/images/remake.py [RESULTS]"""

import sys
from pathlib import Path

from PIL import Image

WIDEST = 1400
PICTURES = {
    "comparison": "cell_cycle/figures/compare/G2_to_M.png",
    "fragments": "cell_cycle/figures/fragments/G2.png",
    "molecules": "molecules/figures/molecules/NAPA.png",
    "mouse": "mouse/figures/quality/mnase.png",
    "neural": "shipped_yeast/figures/neural_sequence.png",
    "quality": "cell_cycle/figures/quality/G2.png",
    "scoreboard": "scoreboard/figures/scoreboard.png",
    "sites": "cell_cycle/figures/sites/plus_one.png",
    "yeast_metagenes": "yeast/figures/fig08_metagenes.png",
}

if __name__ == "__main__":
    results = Path(sys.argv[1] if len(sys.argv) > 1 else "results")
    for name, source in PICTURES.items():
        if (results / source).exists():
            image = Image.open(results / source).convert("RGB")
            image.thumbnail((WIDEST, 2 * WIDEST), Image.Resampling.LANCZOS)
            image.quantize(256).save(Path(__file__).with_name(f"{name}.png"), optimize=True)
        else:
            print(f"kept {name}.png: {results / source} has not been made")
