"""Predicted against measured, for Chen et al.'s edits of the HO promoter. A test, not for tuning.

python benchmarks/measured_edits.py FOLDER PICTURE MODEL...

FOLDER has HO.fa, Chen2022.vcf and Chen2022.tsv, whose columns are `id`, `factor` and `open`. A
factor's name ends in m for its mutated site.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from nucmech.plots.style import COLOURS, GREY, letter_panels, new_figure, save_figure

MARKED_FACTORS = {"ABF1": "s", "RAP1": "^", "MCM1": "v"}
RESAMPLES = 2000


def predicted(folder: Path, model: str) -> pd.DataFrame:
    """The measurements, with the predicted `fall` in occupancy."""
    program = Path(sys.executable).with_name("nucmech")
    with TemporaryDirectory() as out:
        inputs = [folder / "HO.fa", folder / "Chen2022.vcf"]
        command = [program, "variants", *inputs, "--model", model, "--out", out]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        scores = pd.read_table(Path(out, "variants.tsv"))
    table = pd.read_table(folder / "Chen2022.tsv").merge(scores, on="id", validate="1:1")
    return table.assign(fall=-table["occupancy_change"])


def resampled_r(table: pd.DataFrame) -> np.ndarray:
    """One factor's edits are alike, so whole factors are resampled, the same for all models."""
    rng = np.random.default_rng(0)
    by_factor = table.groupby(table["factor"].str.removesuffix("m"))
    groups = [rows[["fall", "open"]].to_numpy() for _, rows in by_factor]
    found = []
    for chosen in rng.integers(len(groups), size=(RESAMPLES, len(groups))):
        sample = np.concatenate([groups[index] for index in chosen])
        found.append(np.corrcoef(sample.T)[0, 1])
    return np.array(found)


def interval(resampled: np.ndarray) -> str:
    low, high = np.percentile(resampled, [2.5, 97.5])
    return f"{low:.2f} to {high:.2f}"


def draw(axes: Axes, table: pd.DataFrame) -> None:
    is_mutated = table["factor"].str.endswith("m")
    others = table[~is_mutated & ~table["factor"].isin(MARKED_FACTORS)]
    mutated = table[is_mutated]
    axes.axvline(0, color=GREY, linewidth=0.5, zorder=0)
    for (factor, marker), colour in zip(MARKED_FACTORS.items(), COLOURS, strict=False):
        rows = table[table["factor"] == factor]
        axes.scatter(
            rows["fall"], rows["open"], 18, colour, marker=marker, label=factor.title(), zorder=3
        )
    axes.scatter(others["fall"], others["open"], 14, GREY, label="Other factors")
    axes.scatter(
        mutated["fall"], mutated["open"], 14, "none", edgecolors=GREY, label="Mutated sites"
    )
    axes.set_xlabel("Predicted fall in occupancy")


def main(folder: Path, picture: str, models: list[str]) -> None:
    figure = new_figure(3.1, title="Sites written into the HO promoter of living yeast")
    panels = figure.subplots(1, len(models), sharex=True, sharey=True, squeeze=False)[0]
    resampled = {}
    for axes, model in zip(panels, models, strict=True):
        table = predicted(folder, model)
        r = table["fall"].corr(table["open"])
        resampled[model] = resampled_r(table)
        print(f"{model}: r = {r:.3f} ({interval(resampled[model])}) on {len(table)} edits")
        if model != models[0]:
            print(f"  gain on {models[0]}: {interval(resampled[model] - resampled[models[0]])}")
        for factor, rows in table.groupby("factor"):
            print(f"  {factor}: fall {rows['fall'].mean():.2f}, open {rows['open'].mean():.2f}")
        draw(axes, table)
        axes.set_title(f"{model}: r = {r:.2f}")
    panels[0].set_ylabel("Measured openness\n(share of GpCs methylated)")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), handletextpad=0)
    letter_panels(panels)
    save_figure(figure, [picture])


if __name__ == "__main__":
    data, picture_path, *names = sys.argv[1:]
    main(Path(data), picture_path, names)
