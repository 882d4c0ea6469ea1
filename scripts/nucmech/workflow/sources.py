"""Which of the package's files a script runs, found from its imports.

The Snakefile runs this file before the package can be imported, so it imports none of it.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache

_IMPORT = re.compile(r"^\s*from (nucmech[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class Sources:
    """`read` gives a file's text by its path under scripts/, or None if there is no such file."""

    def __init__(self, read: Callable[[str], str | None]) -> None:
        self.read = cache(read)
        self.imported_by = cache(self._imported_by)

    def reach(self, entry: str) -> list[str]:
        """`entry` and all that it imports, directly or not."""
        found, waiting = set(), [entry]
        while waiting:
            if (path := waiting.pop()) not in found:
                found.add(path)
                waiting += self.imported_by(path)
        return sorted(found)

    def digest(self, entry: str) -> str:
        """Changes whenever code that `entry` can run changes."""
        text = "\0".join(self.read(path) or "" for path in self.reach(entry))
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def _imported_by(self, path: str) -> list[str]:
        files = []
        for module, names in _IMPORT.findall(self.read(path) or ""):
            parts = module.split(".")
            stem = "/".join(parts)
            files += ["/".join([*parts[:depth], "__init__.py"]) for depth in range(1, len(parts))]
            if self.read(f"{stem}.py") is not None:
                files.append(f"{stem}.py")
            else:
                files.append(f"{stem}/__init__.py")
                files += [f"{stem}/{name}.py" for name in re.findall(r"\w+", names)]
        return [file for file in files if self.read(file) is not None]
