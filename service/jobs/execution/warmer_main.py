"""The warmer's process: compiles `auto` for the examples that its arguments name."""

import os
import sys
import threading

import psutil


def _end_with_parent() -> None:
    # Nothing is ever sent, so this returns when the pipe closes, however the parent ended.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main() -> None:
    psutil.Process().nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Imported only now, so that this too has the low priority.
    from paretoplan.service.precompiling import compile_auto

    for example in sys.argv[1:]:
        compile_auto(example)


if __name__ == "__main__":
    main()
