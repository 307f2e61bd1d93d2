"""A field that is added later lies outside every method that lists what it knows."""

import pytest
from pydantic import create_model

from paretoplan.service.examples import examples
from paretoplan.solvers import SolverSettings, parse_problem, solve
from paretoplan.solvers.problems.line_balancing.auto.scope import CLASSIC_LINE
from paretoplan.solvers.problems.production.auto.scope import COVERING
from paretoplan.solvers.problems.scheduling.auto.scope import BATCH_PLANT
from tests.solvers.planted import jobs_on_machines

PARTS = [
    (COVERING, "paint_plant", ""),
    (COVERING, "paint_plant", "recipes"),
    (CLASSIC_LINE, "bicycle_line", "tasks"),
    (BATCH_PLANT, "paint_week", ""),
    (BATCH_PLANT, "paint_week", "calendar"),
    (BATCH_PLANT, "paint_week", "orders"),
    (BATCH_PLANT, "paint_week", "resources.shifts"),
]


def with_new_field(model, path, value):
    """As if the class at this path had gained the field `novelty`, which is 0 by default."""
    if isinstance(model, list):
        return [with_new_field(item, path, value) for item in model]
    if not path:
        wider = create_model("Wider", __base__=type(model), novelty=(int, 0))
        return wider.model_construct(**dict(model), novelty=value)
    name, _, rest = path.partition(".")
    return model.model_copy(update={name: (part := getattr(model, name)) and with_new_field(part, rest, value)})


@pytest.mark.parametrize(("scope", "example", "path"), PARTS)
def test_a_new_field_is_outside_a_scope_once_it_is_used(scope, example, path):
    problem = parse_problem(examples()[example]["problem"])
    assert [scope.covers(with_new_field(problem, path, value)) for value in (0, 1)] == [True, False]


def test_a_new_objective_is_outside_a_scope():
    problem = parse_problem(examples()["paint_week"]["problem"])
    assert not BATCH_PLANT.covers(problem.model_copy(update={"objectives": ["makespan", "novelty"]}))


def test_a_schedule_outside_the_scope_gets_plans_but_no_bound_and_no_proof(monkeypatch):
    problem, settings = parse_problem(jobs_on_machines(1, "makespan", 2, 3)[0]), SolverSettings(time_limit=600, seed=1)
    assert solve(problem, settings).outcome == "optimal"
    monkeypatch.setattr(BATCH_PLANT, "covers", lambda _: False)
    front = solve(problem, settings.model_copy(update={"max_evaluations": 200_000}))
    assert (front.outcome, {bool(solution.bounds) for solution in front.solutions}) == ("feasible", {False})
