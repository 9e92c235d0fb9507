"""Global stability of a positive equilibrium, by a Lyapunov function that is written out."""

from collections.abc import Iterator

from stability.algebra import matrices
from stability.algebra.conditions import Relation, relations
from stability.algebra.decide import prove
from stability.algebra.rational import Rat
from stability.algebra.signs import POSITIVE
from stability.analysis.lyapunov.endemic import Volterra
from stability.analysis.lyapunov.quadratic import Quadratic
from stability.analysis.structure.system import System
from stability.certify.writer import Data, TheoremWriter, Unrecorded, is_plain


def _is_plainly_falling(found: Volterra) -> bool:
    """With one state, whether L'/(z - 1)^2 is negative by its terms."""
    ratio, *others = found.ratios.values()
    region, rest = found.coordinates.region.declare({ratio: POSITIVE}), found.derivative / (Rat.symbol(ratio) - 1) ** 2
    return not others and is_plain(prove(region, Relation(-rest), cheap=True))


def volterra_records(system: System, found: Volterra) -> Iterator[Data]:
    """The theorem that Volterra's Lyapunov function proves."""
    if system.laws:
        raise Unrecorded("the reduction by a conserved total")
    if not found.means and not _is_plainly_falling(found):
        raise Unrecorded("a search for the zeros of a Lyapunov function's derivative")
    writer = TheoremWriter(system, found.coordinates.region, system.states)

    def powers(monomial: Rat) -> dict[str, int]:
        net = {x: monomial.degree(z) - monomial.denominator.degree(z) for x, z in found.ratios.items()}
        return {state: power for state, power in net.items() if power}

    body: Data = {
        "weights": writer.formulas(found.weights),
        "means": [{"weight": writer.formula(weight), "powers": powers(monomial)} for weight, monomial in found.means],
        "followers": writer.stable_part({state: system.change[state] for state in found.followers}),
    }
    if found.curve:
        body["curve"] = {"powers": dict(found.curve), "pin": found.pin}
    yield writer.theorem("volterra", [], body)


def quadratic_records(system: System, found: Quadratic) -> Iterator[Data]:
    """The theorem that Volterra's term for one state, with squares of totals, proves."""
    writer, core = TheoremWriter(system, system.region), [found.state, *found.forms]
    others = [state for state in system.kept if state != found.state]
    if any(need.value.subs(system.dropped).uses(others) for need in relations(system.defined)):
        raise Unrecorded("the positivity of the states in a denominator")
    for minor in matrices.leading_minors(found.matrix):
        writer.need(minor)
    body = {
        "within": writer.formulas(system.dropped),
        "state": found.state,
        "saturation": writer.formula(found.saturation),
        "forms": {state: writer.slopes(form, core) for state, form in found.forms.items()},
        "weights": writer.point(found.weights),
        "matrix": writer.matrix(core, found.matrix),
        "followers": writer.stable_part({state: system.reduced_change[state] for state in found.followers}),
    }
    yield writer.theorem("quadratic", [], body)
