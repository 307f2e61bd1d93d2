"""The tuning numbers of scheduling's searches, one object for each. Kernels read them as constants when they compile.

Temperatures and weights are given for one move size (see `move_sizes.py`), so they hold in any unit of time.
"""

from typing import NamedTuple

from paretoplan.solvers.search.ends_then_gaps import RoundParams


class StrategyParams(NamedTuple):
    # Of the job's time: for further dispatching rules, and for ties. The latter polishes every point of a usual front.
    share_for_rules: float = 0.1
    share_for_ties: float = 0.04
    # The time of a specialised search, against 1 for annealing. It is many times faster, but serves one objective.
    share_for_the_only_objective: float = 30.0
    share_for_one_end: float = 0.25
    # A searched plan may have this many times the fewest batches, and this many more.
    batch_factor: int = 3
    extra_batches: int = 2000
    # The plain checker gets through about this many batches and orders as a job ends, which sets the size of a front.
    checked_items: int = 200_000
    min_front: int = 8
    max_front: int = 10_000
    # Most schedules are soon beaten, so they are held back from the checker: for this share of the time so far, or
    # at most for this long.
    share_between_reports: float = 0.1
    seconds_between_reports: float = 0.25


class DispatchingParams(NamedTuple):
    # The modes that one schedule may weigh in all. Beyond that, each batch looks at an even sample of its modes.
    max_candidates: int = 6_000_000
    # A tour through more families than this would delay the first plan.
    max_chained_families: int = 300
    # Outweighs any difference in time, so that an objective other than time decides alone.
    decisive_weight: float = 1000.0


class AimParams(NamedTuple):
    # The relative length of a run to an end. Planners look first at the end where nothing is late.
    lateness_end_length: float = 5.0
    makespan_end_length: float = 2.5
    # The weight of the capped objective against the others, at the start and the end of such a run.
    light: float = 0.05
    heavy: float = 10.0
    # With three or more objectives the others' weights are random, and down to this.
    least_weight: float = 0.15
    # A slide along the front: its length, and the first and last weight of its objective.
    slide_length: float = 2.5
    slide_from: float = 0.3
    slide_to: float = 0.001
    # A run into a gap refines its neighbours, so it skips this share of the cooling. Its cap gets this much heavier.
    gap_head_start: float = 0.25
    gap_pressure: float = 20.0
    # The front's slope is taken over this many more points on either side of a gap, since single steps are erratic.
    slope_points: int = 2


class AnnealingParams(NamedTuple):
    # Temperatures at the start and the end of a run, and how far a slide along the front has cooled.
    hot: float = 0.2
    cold: float = 0.02
    slide_coolness: float = 0.8
    # The fewest moves for each batch that repay full heat. Even a tiny problem is given the moves of so many batches.
    moves_for_heat: int = 2000
    min_batches: int = 10
    # A run has at least this many temperatures, unless that leaves fewer moves at each than repay a call of the kernel.
    min_temperatures: int = 40
    min_moves_at_once: int = 200
    # Time saved anywhere tends to end something sooner later on. This weight on it fades as a run cools.
    busy_weight: float = 0.5
    # A count of late orders shows no progress until one is in time; this weight on their tardiness does.
    nearly_in_time: float = 0.1
    # Against the heaviest objective, so that a block that fits no shift is mended first.
    misfit_weight: float = 100.0
    # Against that of tardiness, at the start of a run.
    backlog_weight: float = 1.0
    # Guided local search: while at most this share of commodities is late, their emphasis rises, and else it decays.
    few_late: float = 0.1
    emphasis_rise: float = 1.1
    emphasis_decay: float = 0.98
    max_emphasis: float = 1000.0
    # A plan with no late order is worth most, so a run that is close to one may go on for this many times its length.
    overtime: float = 1.6
    overtime_coolness: float = 0.7
    # The shares of moves that start at a late batch, and at an overrunning resource, where those count.
    late_moves: float = 0.25
    overrunning_moves: float = 0.3
    # Hopeless moves are cut short. A move is assumed to gain no more than so many resources' share of all that could
    # be gained, and the tardiness that `settle` guesses to be at most so many times too high.
    gain_in_resources: float = 4.0
    tardiness_overestimate: float = 2.0


class MoveParams(NamedTuple):
    # The shares of the kinds of move: changes of recipe and, of the rest, swaps.
    remakes: float = 0.3
    swaps: float = 0.4
    # A few remakes start from no batch, since a commodity that only fixed batches make has none.
    from_nothing: float = 0.02
    # Of remakes: those that begin by adding a batch, that drop spare batches from the plan's end, and that keep them.
    adding: float = 0.4
    dropping_last: float = 0.25
    keeping_spares: float = 1 / 16
    # Enough small batches to make way for one large one.
    max_retired: int = 6
    # A moved run draws a resource anew this often, and a new run tries the resource of the batch that it replaces.
    new_resource: float = 2 / 3
    same_resource: float = 2 / 3
    # Of moves for a late batch, those that take work from before it instead, up to 2 ** `back_doublings` places back.
    clearing_the_way: float = 0.4
    back_doublings: int = 5
    # A place is looked for within 0, 1, 3 or 7 steps.
    reach_doublings: int = 4
    # On an overrunning resource, the last batch is taken this often.
    last_batch: float = 0.25
    # These keep a move's cost flat in a large plan: the batches of a commodity that are looked at to find one near a
    # moment, the draws at a slot that is in use, the steps towards a place, and the orders searched for a deadline.
    nearby_arrivals: int = 16
    max_draws: int = 12
    max_walk: int = 64
    orders_ahead: int = 6
    # Exchanging one batch for another changes a total by about this share of a batch.
    usual_difference: float = 0.3


class RuinRecreateParams(NamedTuple):
    # Small ruins keep rounds quick, and larger ones are hardly ever accepted.
    max_strings: int = 3
    max_string: int = 3
    # One machine in this many is overlooked, for variety.
    blink: int = 32
    # Temperatures, in mean blocks, and the penalty on ending late, at the start and the end of a run.
    hot: float = 0.7
    cold: float = 0.15
    light: float = 1.5
    heavy: float = 5.0
    min_temperatures: int = 50
    # `Control.saving`, in mean setups of the current sequences.
    saving: int = 3
    # About 10 ms of work.
    slice_effort: int = 5_000_000


class IteratedSearchParams(NamedTuple):
    # The longest block that a kick moves, and the most moves in one kick.
    kick_block: int = 2
    kick_moves: int = 2
    # A job kicked to another machine lands within this many places of its time, and this often swaps with a job there.
    kick_scatter: int = 2
    kick_swaps: float = 2 / 3
    # The temperature, as a share of how much worse a new local optimum usually is, and the latest one's weight in that.
    warmth: float = 0.12
    recency: float = 0.02
    # Kicks for each job without a better optimum, after which the search starts afresh.
    patience: int = 60
    # How many positions away a move may reach, on the job's own machine and around the same moment on another.
    reach: int = 64
    reach_across: int = 3
    # The longest block that changes machines, and the longest without setups, where nothing holds a block together.
    max_block_across: int = 2
    max_plain_block: int = 1
    # `Scan.allowance` and `Scan.total_allowance`, as shares of the mean setup.
    allowances: tuple[float, float] = (0.2, 0.5)
    # About 10 ms of work.
    slice_effort: int = 3_000_000


class TieParams(NamedTuple):
    # Random moves for each batch, in a burst. Bursts go on while they gain something.
    burst: int = 100
    # Tardiness comes first in ties, so this share of the moves starts at a late batch.
    late_moves: float = 0.2
    # On a larger front each point gets one burst, and all together this share of the moves that the search made.
    few_points: int = 3
    share_of_moves: float = 0.02


STRATEGY, DISPATCHING, AIMS, ANNEALING = StrategyParams(), DispatchingParams(), AimParams(), AnnealingParams()
MOVES, RUIN, ITERATED, TIES = MoveParams(), RuinRecreateParams(), IteratedSearchParams(), TieParams()
# Effort is in moves for each batch, and in rounds of ruin and recreate for each job.
ANNEALING_ROUNDS = RoundParams(first_effort=30, max_effort=30_000, growth=4, gaps=(6, 6), gap_length=0.3)
RUIN_ROUNDS = RoundParams(first_effort=100, max_effort=60_000, growth=4)
