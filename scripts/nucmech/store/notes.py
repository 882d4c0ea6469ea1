"""What was understood of an input that is not stored as a track."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nucmech.atomic import PathLike, atomic


def write_notes(path: PathLike, notes: Mapping[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(notes), encoding="utf-8")


def read_notes(path: PathLike) -> dict[str, Any]:
    return dict(json.loads(Path(path).read_bytes()))
