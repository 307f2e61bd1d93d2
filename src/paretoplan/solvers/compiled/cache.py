"""Where compiled kernels are kept between runs.

numba notices a change in a kernel's own file only, and would keep the old code of a callee in another file. So a
module's cache folder is named by a hash of its source and of all that it imports from this package.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
from filelock import FileLock
from numba.core import config
from numba.core.caching import FunctionCache

_SOURCE_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^from (paretoplan[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def cache_root() -> Path:
    chosen = Path(os.environ.get("PARETOPLAN_CACHE_DIR") or platformdirs.user_cache_dir("paretoplan"))
    with suppress(OSError):
        chosen.mkdir(parents=True, exist_ok=True)
        if os.access(chosen, os.W_OK):
            return chosen
    # A private folder, since cached code is run: a fixed name under the shared temporary folder would not be safe.
    return Path(tempfile.mkdtemp(prefix="paretoplan-kernels-"))


@cache
def _imported_files(source: Path) -> list[Path]:
    modules = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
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
    for file in sorted(reached):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


_NumbaCache: Any = FunctionCache


class KernelCache(_NumbaCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        folder = cache_root() / source_key(Path(function.__code__.co_filename))
        # numba reads this setting while the cache is made; other libraries' kernels must not see it changed.
        settings: Any = config
        previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            settings.CACHE_DIR = previous

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError), self._lock():
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk costs the next start a compilation, and this job nothing.
        with suppress(OSError), self._lock():
            super().save_overload(sig, data)

    def _lock(self) -> FileLock:
        """Two processes that save different signatures of one kernel at once would pick the same file name."""
        return FileLock(Path(self.cache_path) / "lock", timeout=10)
