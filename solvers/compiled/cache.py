"""Where compiled kernels are kept between runs.

numba notices a change in a kernel's own file only, and would keep the old code of a callee in another file. So a
module's cache folder is named by a hash of its source and of all that it imports from this package. Paths and file
times play no part, so a cache still serves after it is copied, as into an image. A read-only cache is read, and what
it lacks is compiled in memory.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core import caching

from paretoplan.solvers.compiled.cache_folder import cache_folder

# Not resolved: in an editable install the package is a folder of links.
_SOURCE_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^from (paretoplan[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
cache_root = cache(cache_folder)


@cache
def _imported_files(source: Path) -> list[Path]:
    modules = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        modules += [module, *(f"{module}.{name}" for name in (*re.findall(r"\w+", names), "__init__"))]
    files = (_SOURCE_ROOT / (module.replace(".", "/") + ".py") for module in modules)
    return [file for file in files if file.is_file()]


@cache
def source_key(source: Path) -> str:
    reached, waiting = {source}, [source]
    while waiting:
        unseen = set(_imported_files(waiting.pop())) - reached
        reached |= unseen
        waiting += unseen
    digest = hashlib.sha256()
    for content in (source.read_bytes(), *sorted(file.read_bytes() for file in reached)):
        digest.update(content)
    return digest.hexdigest()[:16]


class _Locator:
    """What numba asks about the place of one function's cache."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._py_file = source  # numba names it in warnings
        self._key, self._line = source_key(Path(source)), function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(cache_root() / self._key)

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._key

    def get_disambiguator(self) -> str:
        return str(self._line)


_numba: Any = caching


class _Storage(_numba.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(_numba.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Files appear whole and never change their meaning, so reading takes no lock.
        with suppress(OSError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full or read-only disk costs the next start a compilation, and this job nothing.
        with suppress(OSError):
            Path(self.cache_path).mkdir(parents=True, exist_ok=True)
            # Two processes that save different signatures of one kernel at once would pick the same file name.
            with FileLock(Path(self.cache_path) / "lock", timeout=10):
                super().save_overload(sig, data)
