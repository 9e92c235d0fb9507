"""Theorems about one point: that it is an equilibrium, its reproduction number, and its local stability."""

from collections.abc import Mapping

from stability.verify.chart import ZERO
from stability.verify.formulas import Differentiated
from stability.verify.generation import check_generation
from stability.verify.loops import check_loops
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import Matrix, check_blocks, checked_matrix, tests_of
from stability.verify.within import check_invariant, kept_states, tied_states


def check_equilibrium(premises: Premises) -> None:
    """Check that the point is an equilibrium, and that the states said to be positive are."""
    premises.enter()
    point = premises.written_point()
    for state in premises.theorem["positive"]:
        require(state in point, f"{state} is not a state")
        premises.chart.expect(point[state], "positive", state)


def check_reproduction(premises: Premises) -> None:
    """Check that R0 is the threshold of the linearised infection at a disease-free equilibrium."""
    premises.enter()
    infected_block(premises, premises.written_point())


def infected_block(premises: Premises, point: Mapping[str, Quotient]) -> Matrix:
    """F - V over all the infected states, at a point where they vanish."""
    generation = premises.theorem["generation"]
    require(generation["states"] == premises.model["infected"], "F and V must be over the infected states")
    require(not any(point[state] for state in generation["states"]), "the point is not free of disease")
    return check_generation(premises, generation, premises.field(premises.moving(point)))


def check_stability(premises: Premises) -> None:
    """Check local stability or instability by linearisation, within an invariant set if one is given."""
    theorem = premises.theorem
    kept = kept_states(premises)
    if "zero" in theorem:
        point = premises.any_equilibrium(theorem["zero"])
        for state, tied in tied_states(premises, {x: Differentiated(point[x]) for x in kept}).items():
            premises.chart.assume(tied.value - point[state], ZERO)
        premises.enter()
    else:
        premises.enter()
        point = premises.written_point()
    states = premises.moving({state: point[state] for state in kept})
    if theorem["within"]:
        with step("the invariant set"):
            for state, tied in tied_states(premises, states).items():
                require(premises.chart.is_zero(tied.value - point[state]), "the point does not lie in it")
                states[state] = Differentiated(point[state], tied.slopes)
            check_invariant(premises, kept)
    sides = premises.field(states)
    looped = [block for block in theorem["blocks"] if "loops" in block]
    matrix = checked_matrix(premises, theorem, sides, kept, {state for block in looped for state in block["states"]})
    invaders = theorem["generation"]["states"] if "generation" in theorem else []
    check_blocks(premises, matrix, kept, theorem["blocks"], invaders)
    for block in looped:
        with step(f"the loops of {', '.join(block['states'])}"):
            check_loops(premises, point, block["states"], block["loops"])
    tests = tests_of(theorem)
    stated = all("value" in test for test in tests if test["sign"] == "open")
    require(stated or any(test["sign"] == "negative" for test in tests), "a test that is left open must be written")
    if "generation" in theorem:
        check_generation(premises, theorem["generation"], sides)
