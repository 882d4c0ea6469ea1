"""Files as the config names them: a path, an address, or a mapping."""

from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from nucmech.errors import InputError

FileEntry = str | dict[str, str]


def as_download(entry: FileEntry) -> dict[str, str] | None:
    """The entry as a mapping if the file belongs in the downloads folder, or None for a path."""
    if isinstance(entry, str):
        return (
            {"url": entry} if entry.lower().startswith(("http://", "https://", "ftp://")) else None
        )
    if "url" not in entry and "name" not in entry:
        raise InputError(f"the file {entry} needs a url, or its name in the downloads folder.")
    return entry


def file_name(entry: FileEntry) -> str:
    """The file's own name, without folders."""
    download = as_download(entry)
    if download is None:
        return Path(str(entry)).name
    return download.get("name") or PurePosixPath(unquote(urlsplit(download["url"]).path)).name


def stem(entry: FileEntry) -> str:
    """The file's name without its format's ending, in characters that suit any path."""
    name = Path(file_name(entry).removesuffix(".gz").removesuffix(".bgz")).stem
    return slug(name)


def slug(text: str) -> str:
    kept = "".join(c if c.isalnum() or c in "-_." else "_" for c in text.replace(",", ""))
    return kept.strip("._") or "unnamed"
