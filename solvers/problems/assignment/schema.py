"""The assignment problem, as users write it."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from paretoplan.solvers.model.faults import Fault, pointer
from paretoplan.solvers.model.problem import ProblemWithObjectives, Size, objective_faults
from paretoplan.solvers.problems.assignment import faults
from paretoplan.solvers.problems.assignment.fields import Agent, Job
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance, Measures, build_instance
from paretoplan.solvers.problems.assignment.scaled import limit_names

OBJECTIVES = Measures._fields
CLASSIC_OBJECTIVES = ("cost", "max_load")


class AssignmentProblem(ProblemWithObjectives):
    """Give each job to one agent, within the agents' capacities."""

    type: Literal["assignment"] = "assignment"
    agents: list[Agent] = Field(min_length=1)
    """Who can take the work."""
    jobs: list[Job] = Field(min_length=1)
    """The work to share out."""
    objectives: list[str] = Field(default=list(CLASSIC_OBJECTIVES), min_length=1, max_length=16)
    """Any of `cost` (the total), `max_load` (that of the busiest agent), `changes` (the jobs that leave their
    `current_agent`) and `unassigned` (the jobs left out). All are minimised."""

    def gene_count(self) -> int:
        return len(self.jobs)

    def instance(self) -> AssignmentInstance:
        return build_instance(self.agents, self.jobs, self.objectives)

    def unsupported_fields(self, algorithm: str) -> Iterator[str]:
        """`nsga2` needs only an evaluator. Any other reads cost and load gene by gene, and knows no further rule."""
        if algorithm == "nsga2":
            return
        agents, jobs = list(enumerate(self.agents)), enumerate(self.jobs)
        uses_of_fields = (
            (pointer("jobs", n, "unassigned_cost") for n, job in jobs if job.unassigned_cost is not None),
            (pointer("agents", n, "limits") for n, agent in agents if agent.limits),
            (pointer("agents", n, "min_jobs") for n, agent in agents if agent.min_jobs),
            (pointer("agents", n, "max_jobs") for n, agent in agents if agent.max_jobs is not None),
        )
        yield from filter(None, (next(uses, None) for uses in uses_of_fields))
        yield from (
            pointer("objectives", n) for n, name in enumerate(self.objectives) if name not in CLASSIC_OBJECTIVES
        )

    def reference_faults(self) -> Iterator[Fault]:
        yield from faults.reference_faults(self.agents, self.jobs)
        yield from objective_faults(self.objectives, OBJECTIVES)

    def sizes(self) -> Iterator[Size]:
        advice = "That is jobs times agents. Split the problem."
        yield Size("job_agent_pairs", len(self.jobs) * len(self.agents), "/jobs", advice)
        yield Size("limit_names", len(limit_names(self.agents)), "/agents", "Leave out limits that cannot be reached.")

    def value_faults(self) -> Iterator[Fault]:
        self.warnings.extend(faults.unlimited_uses(self.agents, self.jobs))
        return faults.value_faults(self.instance())
