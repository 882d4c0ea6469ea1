"""How compiled kernels are cached. This builds on names that numba keeps private.

numba keeps one index for each function, which numbers its compiled versions. Two first compiles
at once can take the same number, and each may then load the other's code: made for another
processor, or for other types. So each kind of processor gets files of its own, and each compiled
version says what it was made for.

numba also notices edits only in a kernel's own file, though it builds in the constants and kernels
of other files, and the compiler's options. So all of those are part of the key here.
"""

import hashlib
import json
import pickle
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

_UNREADABLE = (OSError, EOFError, pickle.UnpicklingError)


def attach_cache(dispatcher: Any) -> None:
    processor = dispatcher.targetctx.codegen().magic_tuple()
    dispatcher._cache = _ProcessorCache(dispatcher, processor)


def _require(owner: Any, *names: str) -> None:
    """If numba renamed what we replace, it would go on with its own, and load stale code."""
    for name in names:
        if not hasattr(owner, name):
            raise AttributeError(f"numba no longer has {name}")


class _ProcessorCache(FunctionCache):
    _cache_file: IndexDataCacheFile

    def __init__(self, dispatcher: Dispatcher, processor: tuple[str, ...]) -> None:
        super().__init__(dispatcher.py_func)
        _require(super(), "_index_key", "_load_overload", "save_overload")
        _require(rtsys, "initialize")
        _require(self, "_cache_file")
        _require(self._cache_file, "save", "load", "_load_index", "_source_stamp")
        _require(dispatcher, "targetoptions")
        self._dispatcher = dispatcher
        kind = hashlib.sha256(repr(processor).encode()).hexdigest()[:10]
        self._cache_file = _LabelledFiles(
            cache_path=self.cache_path,
            filename_base=f"{self._impl.filename_base}.{kind}",
            source_stamp=self._impl.locator.get_source_stamp(),
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba first imports all that it can compile, which is half of a short job's time.

        Code that is compiled already needs only its runtime.
        """
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # On a full disk, the next process compiles again.
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        built_in = "\n".join(_built_into(self._dispatcher, seen=set()))
        return (*super()._index_key(sig, codegen), hashlib.sha256(built_in.encode()).hexdigest())


def _built_into(value: Any, seen: set[Dispatcher]) -> Iterator[str]:
    """As text, a constant; or a kernel with its options and all that it uses, directly or not."""
    if isinstance(value, Dispatcher) and value not in seen:
        seen.add(value)
        function = value.py_func
        yield json.dumps(value.targetoptions, sort_keys=True, default=sorted)
        used = _named_values(function.__globals__, set(_names(function.__code__)))
        yield from _built_into((function.__code__, function.__defaults__, *used), seen)
    elif isinstance(value, CodeType):
        yield from _built_into((value.co_code, value.co_names, value.co_consts), seen)
    elif isinstance(value, tuple):
        yield f"{len(value)} items"
        for item in value:
            yield from _built_into(item, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | type):
        yield repr(value)


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that a function names, also in the functions inside it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _named_values(namespace: dict[str, Any], names: set[str]) -> Iterator[Any]:
    """What these names stand for, also as the attributes of a module, as in `bases.UNKNOWN`."""
    for name in sorted(names & namespace.keys()):
        value = namespace[name]
        if isinstance(value, ModuleType):
            yield from _named_values(vars(value), names - {name})
        else:
            yield value


class _LabelledFiles(IndexDataCacheFile):
    """A file that is damaged, or was compiled for something else, counts as absent."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, {"label": (key, self._source_stamp), "code": data})

    def load(self, key: Any) -> Any:
        with suppress(*_UNREADABLE):
            stored = super().load(key)
            if stored and stored["label"] == (key, self._source_stamp):
                return stored["code"]
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except _UNREADABLE:
            return {}
