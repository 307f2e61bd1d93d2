import os
from pathlib import Path

from hypothesis import HealthCheck, settings

os.environ.setdefault("PARETOPLAN_CACHE_DIR", str(Path(__file__).parent.parent / ".cache" / "kernels"))

# The first example compiles kernels, and CI must not depend on luck.
settings.register_profile(
    "repeatable", deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("repeatable")
