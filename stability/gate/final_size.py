"""The second opinion on a final size: follow the user's own equations until the infection is over."""

from collections.abc import Sequence

from stability.gate.results import Objection
from stability.model import Model, Scenario
from stability.notation import Node
from stability.numeric.evaluate import evaluate
from stability.numeric.field import Field

_OVER = 1e-9  # of its peak, below which the infection has ended
_AGREEMENT = 1e-5  # of a class's starting size; far above the error of the integration
_STEPS = 20_000  # an epidemic takes some hundreds


def against_final_size(
    model: Model, scenario: Scenario, stages: Sequence[str], ends: Sequence[tuple[Node, float]]
) -> Objection | None:
    """An objection unless the `stages` die out and each formula in the states then has the value given with it."""
    from scipy.integrate import LSODA

    parameters = {name: float(value) for name, value in scenario.parameters.items()}
    start = [float(scenario.initial.get(state, 0)) for state in model.states]
    places, field = [model.states.index(stage) for stage in stages], Field(model, scenario)
    peak = infected = sum(start[place] for place in places)
    solver = LSODA(lambda _, y: field(y.tolist()), 0, start, 1e100, rtol=1e-10, atol=_OVER * 1e-3 * (peak or 1))
    for _ in range(_STEPS):
        if infected <= _OVER * peak or solver.status != "running":
            break
        solver.step()
        peak = max(peak, infected := sum(abs(solver.y[place]) for place in places))
    if not infected <= _OVER * peak:
        return Objection("empty")
    for node, claimed in ends:
        first, last = (evaluate(node, parameters | dict(zip(model.states, state))) for state in (start, solver.y))
        if abs(last - claimed) > _AGREEMENT * first + _OVER * peak:
            return Objection("value", parameters)
    return None
