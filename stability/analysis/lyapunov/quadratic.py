"""Global stability where immunity wanes: Volterra's term for one infected state, and squares of totals.

With the total in place of the susceptibles, the incidence leaves every equation but that of I (Vargas-De-León, 2009).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stability import limits
from stability.algebra import matrices
from stability.algebra.conditions import Relation
from stability.algebra.decide import prove
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat, total
from stability.algebra.signs import NONNEGATIVE, POSITIVE
from stability.analysis.lyapunov.cascade import followers
from stability.analysis.structure.system import System

_MOST_STATES = 5  # in the quadratic form, whose minors are taken in symbols


@dataclass(frozen=True)
class Quadratic:
    """L = I - I* - I* ln(I/I*) + a (I - I*)^2/2 + the sum of p (w - w*)^2/2, where I is the `state`.

    Here a is the `saturation`, each w is one of the linear `forms`, and p is its entry in `weights`. In the deviations
    of I and the forms, L' is minus the quadratic form of `matrix`, which is positive definite.
    """

    state: str
    saturation: Rat
    forms: Mapping[str, Rat]
    weights: Mapping[str, Rat]
    matrix: Matrix
    followers: tuple[str, ...]


def quadratic(system: System) -> Quadratic | None:
    """A proof that any equilibrium with infection attracts every solution with infection, or None."""
    trailing = followers(system, system.region)
    core = [state for state in system.kept if state not in trailing]
    if system.model.domain == "real" or not 1 < len(core) <= _MOST_STATES:
        return None
    for state in (x for x in core if x in system.infected):
        growth, others = system.reduced_change[state] / Rat.symbol(state), [x for x in core if x != state]
        if growth.atoms or not (lowest := growth.denominator.subs({state: 0})):
            continue
        saturation = (growth.denominator / lowest).diff(state)
        if saturation.uses(system.states) or not system.region.sign(saturation) <= NONNEGATIVE:
            continue
        for carrier in (x for x in others if x in system.susceptible):
            for whole in dict.fromkeys([total(map(Rat.symbol, core)), Rat.symbol(carrier) + Rat.symbol(state)]):
                forms = {x: whole if x == carrier else Rat.symbol(x) for x in others}
                rates = [growth * (1 + saturation * Rat.symbol(state))]
                rates += [total(form.diff(x) * system.reduced_change[x] for x in core) for form in forms.values()]
                inverse = {carrier: 2 * Rat.symbol(carrier) - whole}
                slopes = [[_plain(system, rate.subs(inverse).diff(x)) for x in (state, *others)] for rate in rates]
                if found := _weighted(system, slopes):
                    return Quadratic(state, saturation, forms, dict(zip(others, found[0])), found[1], trailing)
    return None


def _plain(system: System, value: Rat) -> Rat:
    """The value without abbreviations if that is no longer, as where k - mu - gamma is one rate."""
    return min(system.region.expand(value), value, key=lambda form: form.size)


def _weighted(system: System, slopes: Matrix) -> tuple[Sequence[Rat], Matrix] | None:
    """Weights that cancel each product of I with a form or, where nothing can, make the form's square outweigh it."""
    region, [(own, *pulls), *rows] = system.region, slopes
    diagonal = [row[place] for place, row in enumerate(slopes)]
    if any(x.uses(system.states) for row in slopes for x in row) or any(region.sign(-x) != POSITIVE for x in diagonal):
        return None
    weights = [
        -pull / push if pull and push else pull**2 / (own * decay) if pull else own * decay / (push or own) ** 2
        for pull, (push, *_), decay in zip(pulls, rows, diagonal[1:])
    ]
    scaled = [slopes[0], *([weight * x for x in row] for weight, row in zip(weights, rows))]
    matrix = [[-(a + b) / 2 for a, b in zip(*pair)] for pair in zip(scaled, zip(*scaled))]
    if any(region.sign(weight) != POSITIVE for weight in weights):
        return None
    definite = all(
        prove(region, Relation(x), limits.SIDE_QUESTION, cheap=True) for x in matrices.leading_minors(matrix)
    )
    return (weights, matrix) if definite else None
