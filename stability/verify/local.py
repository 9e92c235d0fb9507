"""Theorems about one point: that it is an equilibrium, its reproduction number, and its local stability."""

from collections.abc import Mapping

from stability.verify.chart import REAL, ZERO
from stability.verify.formulas import Jet
from stability.verify.generation import check_generation
from stability.verify.outcome import require, step
from stability.verify.quotients import Quotient
from stability.verify.setting import Setting
from stability.verify.spectrum import Matrix, check_blocks, checked_matrix, tests_of


def check_equilibrium(setting: Setting) -> None:
    setting.enter()
    point = setting.written_point()
    for state in setting.theorem["positive"]:
        require(state in point, f"{state} is not a state")
        setting.chart.expect(point[state], "positive", state)


def check_reproduction(setting: Setting) -> None:
    setting.enter()
    infected_block(setting, setting.written_point())


def infected_block(setting: Setting, point: Mapping[str, Quotient]) -> Matrix:
    """F - V over all the infected states, at a point where they vanish."""
    generation = setting.theorem["generation"]
    require(generation["states"] == setting.model["infected"], "F and V must be over the infected states")
    require(not any(point[state] for state in generation["states"]), "the point is not free of disease")
    return check_generation(setting, generation, setting.field(setting.moving(point)))


def check_stability(setting: Setting) -> None:
    theorem = setting.theorem
    require(set(theorem["within"]) <= set(setting.states), "only states can be tied to the others")
    kept = [state for state in setting.states if state not in theorem["within"]]
    if "zero" in theorem:
        point = setting.any_equilibrium(theorem["zero"])
        for state, tied in _tied(setting, {x: Jet(point[x]) for x in kept}).items():
            setting.chart.assume(tied.value - point[state], ZERO)
        setting.enter()
    else:
        setting.enter()
        point = setting.written_point()
    states = setting.moving({state: point[state] for state in kept})
    if theorem["within"]:
        with step("the invariant set"):
            for state, tied in _tied(setting, states).items():
                require(setting.chart.is_zero(tied.value - point[state]), "the point does not lie in it")
                states[state] = Jet(point[state], tied.slopes)
            _check_invariant(setting, kept)
    sides = setting.field(states)
    matrix = checked_matrix(setting, theorem, sides, kept)
    invaders = theorem["generation"]["states"] if "generation" in theorem else []
    check_blocks(setting, matrix, kept, theorem["blocks"], invaders)
    tests = tests_of(theorem)
    stated = all("value" in test for test in tests if test["sign"] == "open")
    require(stated or any(test["sign"] == "negative" for test in tests), "a test that is left open must be written")
    if "generation" in theorem:
        check_generation(setting, theorem["generation"], sides)


def _tied(setting: Setting, kept: Mapping[str, Jet]) -> dict[str, Jet]:
    """The dropped states in terms of the kept ones. Only parameters and the theorem's variables may join them."""
    fixed = {*setting.model["parameters"], *setting.theorem["variables"]} - set(setting.states)

    def scope(name: str) -> Jet:
        require(name in kept or name in fixed, f"{name} has no meaning here")
        return kept[name] if name in kept else setting.constant(name)

    return {state: setting.evaluator.jet(node, scope) for state, node in setting.theorem["within"].items()}


def _check_invariant(setting: Setting, kept: list[str]) -> None:
    """Each dropped state changes as its formula does, wherever the equations have values."""
    free = setting.moving({state: setting.chart.variable(REAL) for state in kept})
    tied = _tied(setting, free)
    values = {state: jet.value for state, jet in (free | tied).items()}
    # To assume that is harmless: the equations have values at the point, which is in the set.
    with setting.evaluator.assuming():
        sides = setting.field({state: Jet(value) for state, value in values.items()})
    changes = {state: setting.change(sides[state], values[state]) for state in values}
    for state, jet in tied.items():
        require(not any(slope.factors for slope in jet.slopes.values()), f"{state} is not linear in the others")
        followed = setting.arithmetic.total(slope * changes[other] for other, slope in jet.slopes.items())
        require(not changes[state] - followed, f"solutions do not keep the formula for {state}")
