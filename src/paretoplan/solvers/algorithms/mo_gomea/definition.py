"""The catalogue entry of `mo_gomea`."""

from paretoplan.solvers.algorithms.base import Algorithm, Options


class MoGomeaOptions(Options):
    """The method has no parameters."""


ALGORITHM = Algorithm(
    name="mo_gomea",
    summary="Multi-objective gene-pool optimal mixing: a linkage tree for each cluster of the front.",
    options=MoGomeaOptions,
    encodings=("bits",),
    max_genes=3000,
)
