"""What to distrust in a run: its outliers and its warnings, the worst first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from nucmech.analysis.overview.findings import Remark, listed

_WARNING = "nucmech WARNING: "
_MOST_NAMED = 5
# Warnings with these words come first, in this order: wrong data, lost data, then weak data.
GRAVEST = (
    "No chromosome has usable reads",
    "Check that they belong together",
    "Check the genome",
    "hold the same reads",
    "check the signal and the coordinates",
    "was dropped",
    "is masked",
    "masked as pile-ups",
    "No nucleosome has enough reads",
    "next to no power",
    "digested differently",
    "With no replicates",
    "Low depth",
)
# A number, or a name with a digit, without the punctuation around it.
_DETAIL = re.compile(r"([^\s(]*\d(?:\S*[\w%])?)")


def cautions(samples: pd.DataFrame | None, warnings: Iterable[str]) -> list[Remark]:
    """Warnings that differ only in their subject and their numbers are told as one."""
    alike = defaultdict(list)
    for warning in sorted(dict.fromkeys(warnings), key=_rank):
        subject, problem = _subject_and_problem(warning)
        alike[bool(subject), _DETAIL.sub("#", problem)].append(warning)
    marked = [] if samples is None else [*_misplaced(samples), *_outliers(samples)]
    return [*marked, *map(_as_one, alike.values())]


def _rank(warning: str) -> int:
    return next((rank for rank, words in enumerate(GRAVEST) if words in warning), len(GRAVEST))


def _subject_and_problem(warning: str) -> tuple[str, str]:
    """The subject is a data set or a file. Several words before a colon are part of the problem."""
    subject, colon, problem = warning.partition(": ")
    return (subject, problem) if colon and " " not in subject else ("", warning)


def _as_one(warnings: Sequence[str]) -> Remark:
    """With the extremes of each number, so that a mild case cannot hide a grave one."""
    if len(warnings) == 1:
        return Remark("", warnings[0])
    subjects, problems = zip(*map(_subject_and_problem, warnings), strict=True)
    details = zip(*map(_DETAIL.findall, problems), strict=True)
    text = _DETAIL.sub(lambda _: _span(next(details)), problems[0])
    return Remark("", f"{_some(subjects)}: {text}" if subjects[0] else text, warnings)


def _span(details: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(details))
    try:
        distinct.sort(key=lambda detail: float(detail.replace(",", "").removesuffix("%")))
    except ValueError:
        return _some(distinct)
    return f"{distinct[0]} to {distinct[-1]}" if len(distinct) > 2 else " or ".join(distinct)


def _some(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_NAMED:
        named = distinct[: _MOST_NAMED - 1]
        return listed([*named, f"{len(distinct) - len(named)} others"])
    return listed(distinct)


def _misplaced(samples: pd.DataFrame) -> Iterator[Remark]:
    rows = samples[samples["outlier_in"].fillna("").astype(str).str.contains("closest_sample")]
    if len(rows):
        each = [
            f"{row.sample}: r = {row.closest_r:.2f} with {row.closest_sample}, and at most "
            f"{row.replicate_r:.2f} with its own replicates."
            for row in rows.itertuples()
        ]
        text = (
            f"Clearly closer to another data set than to their own: {_some(rows['sample'])}. "
            "Check for swapped labels, a batch or a poor replicate, which can all hide changes."
        )
        yield Remark("", text, each)


def _outliers(samples: pd.DataFrame) -> Iterator[Remark]:
    marks = samples["outlier_in"]
    names = samples.loc[marks.notna() & (marks != "closest_sample"), "sample"]
    if len(names):
        yield Remark("", f"The table of samples marks {_some(names)} as standing out.")


def table_warnings(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """As the logs have them. A table is named after its subject, as quality/wt.tsv is."""
    for path, table in tables.items():
        if "warning" in table:
            subject = re.sub(r"(\.summary)?\.tsv$", "", Path(path).name)
            yield from (f"{subject}: {warning}" for warning in table["warning"].dropna())


def logged_warnings(folder: Path, logs: Iterable[str]) -> Iterator[str]:
    """From those of the run's `logs` that lie in the folder, and have not been deleted.

    The folder alone will not do: it keeps the logs of replicates and steps that left the config.
    """
    for log in sorted(map(Path, logs)):
        if log.is_relative_to(folder) and log.is_file():
            for line in log.read_text("utf-8").splitlines():
                if line.startswith(_WARNING):
                    yield line.removeprefix(_WARNING)
