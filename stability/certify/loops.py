"""The proof by feedback loops that a block of the Jacobian is stable."""

from collections.abc import Mapping, Sequence

from stability.algebra import matrices
from stability.algebra.rational import Rat
from stability.algebra.signs import NONNEGATIVE, POSITIVE
from stability.analysis.local.feedback import SQUARED_FREQUENCY, AxisTest, Feedback, S
from stability.analysis.structure.system import System
from stability.certify.writer import Data, TheoremWriter


def loops_record(system: System, found: Feedback) -> Data:
    """The network, its responses and their tests, with a chart of the parameters alone."""
    network, states = found.network, found.network.states
    forces = [f"L'{k}" for k in range(max(len(gradient.carriers) for gradient in found.gradients))]
    region = system.with_states(found.region).declare(dict.fromkeys([SQUARED_FREQUENCY, *forces], POSITIVE))
    writer = TheoremWriter(system, region, system.states)
    unfed = {x: y for x, [y] in zip(states, matrices.solve(network.matrix, [[-b] for b in network.supply]))}
    incidences: list[Data] = []
    for loop, gradient, response in zip(network.loops, found.gradients, found.responses):
        for force, _ in gradient.carriers:
            writer.need(force)
        for state, gain in gradient.gains.items():
            writer.need(gain, NONNEGATIVE)
            writer.need(unfed[state], NONNEGATIVE)
        writer.need(1 - matrices.dot(map(Rat.symbol, gradient.gains), gradient.gains.values()), NONNEGATIVE)
        carriers = [{"force": writer.formula(x), "form": writer.slopes(y, states)} for x, y in gradient.carriers]
        incidences.append(
            {
                "rate": writer.formula(loop.incidence),
                "entry": writer.formulas(loop.entry),
                "response": {x: _ratio(writer, y.numerator, y.denominator) for x, y in response.items() if y},
                "gains": writer.formulas(gradient.gains),
                "carriers": carriers,
            }
            | ({"fills": gradient.positive_by} if gradient.positive_by else {})
        )
    body = {
        "linear": writer.stable(states, network.matrix),
        "unfed": writer.formulas(unfed),
        "frequency": writer.formula(Rat.symbol(SQUARED_FREQUENCY)),
        "incidences": incidences,
    }
    for test in found.tests:
        own = incidences[test.loop]
        if test.kind == "multiplier":
            body["multiplier"] = _ratio(writer, test.below, test.above) | _squares(writer, test)
        elif test.kind == "loss":
            loss = _ratio(writer, test.above, test.below) | _squares(writer, test)
            own["carriers"][test.carrier] |= {"loss": loss, "phases": {}}
        elif test.kind == "phase":
            phase = _ratio(writer, test.above, test.below) | _squares(writer, test)
            own["carriers"][test.carrier]["phases"][test.state] = phase
        else:
            named = dict(zip(forces, own["carriers"]))
            for name, carrier in named.items():
                carrier["name"] = writer.formula(Rat.symbol(name))
            own.setdefault("margins", {})[test.state] = _margin(writer, test, named) | _squares(writer, test)
    record = writer.theorem("", [], body)
    return {key: value for key, value in record.items() if key not in ("kind", "variables", "given")}


def _polynomial(writer: TheoremWriter, value: Rat) -> Sequence[str]:
    return [writer.formula(x) for x in reversed(value.coefficients(S))]


def _ratio(writer: TheoremWriter, above: Rat, below: Rat) -> Data:
    return {"above": _polynomial(writer, above), "below": _polynomial(writer, below)}


def _margin(writer: TheoremWriter, test: AxisTest, forces: Mapping[str, Data]) -> Data:
    return {
        "common": _polynomial(writer, test.above.subs(dict.fromkeys(forces, 0))),
        "losses": [_polynomial(writer, test.above.diff(name)) for name in forces],
        "response": _polynomial(writer, test.below),
    }


def _squares(writer: TheoremWriter, test: AxisTest) -> Data:
    if test.kind == "phase":
        return writer.squares(test.value, NONNEGATIVE, test.proof)
    edge = writer.squares(test.value.subs({SQUARED_FREQUENCY: 0}))
    return writer.squares(test.value, POSITIVE, test.proof) | {f"{key}_at_0": value for key, value in edge.items()}
