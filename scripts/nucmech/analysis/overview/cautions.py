"""What to distrust in a run: its outliers, the steps left out, and its warnings."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from nucmech.analysis.overview.findings import Remark, listed

_WARNING = "nucmech WARNING: "
_MOST_NAMED = 5


def cautions(samples: pd.DataFrame | None, warnings: Iterable[str]) -> list[Remark]:
    """Warnings that differ only in their subject and their numbers stand under the first."""
    alike = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        _subject, _, problem = warning.partition(": ")
        alike[re.sub(r"\S*\d\S*", "", problem or warning)].append(warning)
    marked = [] if samples is None else _outliers(samples)
    return [*marked, *(Remark("", first, more) for first, *more in alike.values())]


def _outliers(samples: pd.DataFrame) -> Iterator[Remark]:
    names = samples.loc[samples["outlier_in"].notna(), "sample"].tolist()
    if names:
        who = listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} samples"
        yield Remark("", f"The table of samples marks {who} as standing out.")


def table_warnings(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """As the logs have them. A table is named after its subject, as quality/wt.tsv is."""
    for path, table in tables.items():
        if "warning" in table:
            subject = re.sub(r"(\.summary)?\.tsv$", "", Path(path).name)
            yield from (f"{subject}: {warning}" for warning in table["warning"].dropna())


def logged_warnings(logs: Path, names: Collection[str]) -> list[str]:
    """Each warning in the logs, once.

    A log in a subfolder is named after its subject. It counts only if that is among `names`,
    since a subject may have left the config.
    """
    prefixes = tuple(f"{name}." for name in names)
    files = list(logs.glob("*.log"))
    files += [file for file in logs.glob("*/*.log") if file.name.startswith(prefixes)]
    warnings = []
    for file in sorted(files):
        for line in file.read_text("utf-8").splitlines():
            if line.startswith(_WARNING):
                warnings.append(line.removeprefix(_WARNING))
    return list(dict.fromkeys(warnings))
