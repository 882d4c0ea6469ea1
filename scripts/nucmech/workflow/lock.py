"""A lock on a results folder that goes away with the process, however that ends.

Snakemake's own lock is a file, which outlives a killed run and blocks the next one.
"""

import fcntl
from contextlib import suppress
from pathlib import Path
from typing import IO

from nucmech.errors import InputError

_held: list[IO[str]] = []


def lock(folder: str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    file = Path(folder, ".lock").open("w")  # noqa: SIM115 (held until the process ends)
    # Some cluster file systems have no locks; there the run goes on without one.
    with suppress(OSError):
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise InputError(f"another run is writing to {folder}. Wait for it to end.") from None
    _held.append(file)
