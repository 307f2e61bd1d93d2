"""The folder of the kernel cache. It stands apart so that the service can know it without importing numba."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("PARETOPLAN_CACHE_DIR") or platformdirs.user_cache_dir("paretoplan"))
