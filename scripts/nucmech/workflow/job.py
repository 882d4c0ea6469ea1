"""The frame around every script: its log, its threads and its errors."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nucmech.errors import NucmechError


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Log everything to the rule's log file, and warnings and errors to the terminal too."""
    logger = logging.getLogger("nucmech")
    logger.setLevel(logging.INFO)
    logger.propagate = False
    file = logging.FileHandler(snakemake.log[0], mode="w", encoding="utf-8")
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    for handler in (file, terminal):
        handler.setFormatter(logging.Formatter("nucmech %(levelname)s: %(message)s"))
        logger.addHandler(handler)
    try:
        yield
    except NucmechError as error:
        logger.error("%s", error)
        sys.exit(1)
    except Exception:
        logger.error("unexpected failure in %s\n%s", snakemake.rule, traceback.format_exc())
        sys.exit(1)
