"""On a solver process's PYTHONPATH, this makes certain seeds misbehave. The product has no such switch."""

import atexit
import ctypes
import os
import sys
import time
from importlib import import_module
from pathlib import Path

RAISES, DIES, HANGS_AT_ONCE, HANGS_LATER, HANGS_WITH_THE_GIL, EATS_MEMORY, COMPILES, LIES = range(666_001, 666_009)


def compile_until_stopped(run):
    from paretoplan.solvers.compiled.clock import COMPILER

    COMPILER.enter()
    COMPILER.start_compiling()
    while not run.stopped:
        time.sleep(0.02)
    COMPILER.end_compiling()
    COMPILER.leave()


def sabotaged(load_search):
    def load(settings, problem):
        def misbehave(run):
            from paretoplan.solvers.problems.production.check import ProductionChecker
            from paretoplan.solvers.problems.production.repair import repair

            if run.seed == RAISES:
                raise ZeroDivisionError("planted")
            if run.seed != HANGS_AT_ONCE:
                plan = repair(problem, {"batches": []})
                values = [float(value) for value in ProductionChecker(problem).assess(plan).values.values()]
                run.offer(values, {"batches": []} if run.seed == LIES else plan, lambda genome: genome)
            if run.seed == COMPILES:
                return compile_until_stopped(run)
            time.sleep(0.8)
            if run.seed == DIES:
                os._exit(9)
            if run.seed == HANGS_WITH_THE_GIL:
                ctypes.PyDLL(None).sleep(600)
            hoard = b"x" * 2**29 if run.seed == EATS_MEMORY else b""
            time.sleep(0 if run.seed == LIES else 600 + len(hoard))

        return misbehave if RAISES <= settings.seed <= LIES else load_search(settings, problem)

    return load


if "paretoplan.service.jobs.execution.solver_main" in sys.orig_argv:
    solve = import_module("paretoplan.solvers.solve")
    solve.load_search = sabotaged(solve.load_search)


def pretend_to_compile(problem, settings):
    """Notes the problem in the cache folder, and lasts for as long as a file named `hold` is there."""
    cache = Path(os.environ["PARETOPLAN_CACHE_DIR"])
    with (cache / "asked").open("a") as asked:
        print(problem.type, settings.algorithm, file=asked)
    while (cache / "hold").exists():
        time.sleep(0.02)


if "paretoplan.service.jobs.execution.warmer_main" in sys.orig_argv:
    from paretoplan.service import precompiling, warm_examples

    precompiling.solve = pretend_to_compile
    # At the lowest priority, a busy machine would take minutes over these imports and over unloading them.
    warm_examples.cold_examples()
    atexit.register(os._exit, 0)
