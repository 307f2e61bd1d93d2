"""Branch and bound from today's plan, and the proofs of fronts that it gives."""
