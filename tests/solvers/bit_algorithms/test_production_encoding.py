from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretoplan.solvers import evaluate, parse_problem
from paretoplan.solvers.compiled.evaluator import evaluate_genome
from paretoplan.solvers.problems.production.encoding import encode

OBJECTIVES = ["makespan", "max_surplus", "total_surplus", "cost", "surplus:c0"]


def factory(seed, commodities, recipes_each, share_with_coproduct):
    """Recipes come in the order of their first commodity, and every one helps an order."""
    rng = np.random.default_rng(seed)
    recipes = []
    for commodity in np.repeat(np.arange(commodities), recipes_each).tolist():
        outputs = {f"c{commodity}": int(rng.integers(1, 7))}
        if rng.random() < share_with_coproduct:
            outputs[f"c{commodity + rng.integers(1, 3)}"] = int(rng.integers(1, 7))
        resources = [f"m{number}" for number in rng.permutation(3)[: rng.integers(1, 3)]]
        duration, cost = rng.integers(0, 9, 2).tolist()
        recipes.append(
            {"id": f"r{len(recipes)}", "outputs": outputs, "duration": duration, "cost": cost, "resources": resources}
        )
    orders = [{"commodity": f"c{number}", "amount": int(rng.integers(1, 14))} for number in range(commodities)]
    return {"type": "production", "orders": orders, "recipes": recipes, "objectives": OBJECTIVES}


def ordered_amounts(document):
    return {order["commodity"]: order["amount"] for order in document["orders"]}


def outputs_by_gene(document):
    ordered, genes = ordered_amounts(document), []
    for recipe in document["recipes"]:
        outputs = {name: amount for name, amount in recipe["outputs"].items() if name in ordered}
        genes += [outputs] * max(-(-ordered[name] // made) for name, made in outputs.items()) * len(recipe["resources"])
    return genes


def pseudocode_1(document, bits):
    ordered, genes, bits, made = ordered_amounts(document), outputs_by_gene(document), list(bits), Counter()
    for outputs, bit in zip(genes, bits, strict=True):
        made.update(outputs if bit else {})
    for gene, outputs in enumerate(genes):
        before = bits[gene]
        if any(made[name] < ordered[name] for name in outputs):
            bits[gene] = 1
        elif all(made[name] - amount >= ordered[name] for name, amount in outputs.items()):
            bits[gene] = 0
        made.update({name: amount * (bits[gene] - before) for name, amount in outputs.items()})
    return bits


def repaired(encoding, bits):
    genome, point = np.array(bits, np.int32), np.zeros(len(encoding.units))
    assert evaluate_genome(encoding.evaluator, genome, point) == 0
    return genome, point


def related_genomes(seed, length):
    """Near and far from each other in turn, since the evaluator remembers its last genome."""
    rng, bits = np.random.default_rng(seed), np.zeros(length, bool)
    for flip_rate in (0, 0.02, 0.1, 0, 1, 0.5, 0.02, 0.3):
        bits = bits ^ (rng.random(length) < flip_rate)
        yield bits.astype(int).tolist()


factories = st.builds(
    factory, st.integers(0, 10**6), st.sampled_from([1, 2, 3, 6, 70]), st.integers(2, 3), st.sampled_from([0, 0.2, 1])
)


@given(factories, st.integers(0, 10**6))
def test_the_repair_is_two_passes_of_the_papers_pseudocode(document, seed):
    encoding = encode(parse_problem(document))
    for bits in related_genomes(seed, encoding.length):
        assert repaired(encoding, bits)[0].tolist() == pseudocode_1(document, pseudocode_1(document, bits))


@given(factories, st.integers(0, 10**6))
def test_a_repaired_plan_covers_every_order_holds_no_spare_batch_and_has_the_checkers_values(document, seed):
    problem = parse_problem(document)
    encoding = encode(problem)
    outputs = {recipe["id"]: recipe["outputs"] for recipe in document["recipes"]}
    for bits in related_genomes(seed, encoding.length):
        genome, point = repaired(encoding, bits)
        plan = encoding.decode(genome)
        checked = evaluate(problem, plan)
        assert checked.feasible
        assert (point * encoding.units).tolist() == [checked.objectives[name] for name in OBJECTIVES]
        surplus = {row["commodity"]: row["surplus"] for row in checked.details["commodities"]}
        for batch in plan["batches"]:
            assert any(surplus[c] is not None and surplus[c] < made for c, made in outputs[batch["recipe"]].items())


def test_the_second_pass_drops_the_batch_that_the_first_leaves_spare():
    plain = {"id": "plain", "outputs": {"white": 1}, "duration": 1, "resources": ["m"]}
    duo = plain | {"id": "duo", "outputs": {"white": 5, "grey": 1}}
    orders = [{"commodity": "white", "amount": 6}, {"commodity": "grey", "amount": 2}]
    document = {"type": "production", "orders": orders, "recipes": [plain, duo]}
    assert pseudocode_1(document, [0] * 8) == [1] * 8
    assert repaired(encode(parse_problem(document)), [0] * 8)[0].tolist() == [0] * 6 + [1] * 2


@pytest.mark.parametrize(("amount", "values"), [(0, [0, 0, 0, 0, 0]), (100, [68, 27, 29, 17, 2])])
def test_a_factory_with_no_choice_takes_one_bit(amount, values):
    recipe = {"id": "duo", "outputs": {"c0": 3, "c1": 1}, "duration": 2, "cost": 0.5, "resources": ["m"]}
    orders = [{"commodity": "c0", "amount": amount}, {"commodity": "c1", "amount": amount * 7 // 100}]
    problem = parse_problem({"type": "production", "orders": orders, "recipes": [recipe], "objectives": OBJECTIVES})
    encoding = encode(problem)
    genome, point = repaired(encoding, [0])
    assert encoding.length == 1
    assert (point * encoding.units).tolist() == values
    assert list(evaluate(problem, encoding.decode(genome)).objectives.values()) == values
