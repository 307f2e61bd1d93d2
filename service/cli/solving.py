"""`paretoplan solve`."""

import signal
import threading

from paretoplan import solvers
from paretoplan.service.cli import display, handouts
from paretoplan.service.cli.job_options import JobOptions, with_job_options
from paretoplan.service.job_request import parse_request
from paretoplan.solvers.problems.handouts import check_has_handout, handout


@with_job_options
def solve(options: JobOptions) -> None:
    """Solve a file here. Ctrl-C ends the search and keeps the best front so far."""
    parsed = parse_request(options.request())
    if options.handout_file:
        check_has_handout(parsed.problem.type)
    warm_start = parsed.request.warm_start
    if warm_start and warm_start.job_id:
        message = "Only a server knows earlier jobs. Use `submit`, or give the plans themselves."
        raise solvers.InvalidInput([solvers.Fault("/warm_start/job_id", "unknown_job", message)])
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    signal.signal(signal.SIGINT, interrupt)
    with display.progress_bar() as show:
        front = solvers.solve(
            parsed.problem,
            parsed.request.solver,
            lambda progress: show(progress.phase, progress.fraction, len(progress.front.solutions)),
            interrupted.is_set,
            warm_start=warm_start.plans if warm_start else (),
        )
    warnings = list(dict.fromkeys([*parsed.warnings, *front.warnings]))
    document = front.to_document() | {"warnings": warnings}
    display.show_front(document, options.as_json, options.output)
    if path := options.handout_file:
        problem, name = parsed.problem, parsed.request.name
        handouts.write(
            path, options.plan, document, lambda n: handout(problem, document, document["solutions"][n], name)
        )
