"""The final size of a closed epidemic.

The susceptible classes s and the stages of infection x must obey s_i' = -s_i (Bx)_i and x' = -P s' - Vx, with constant
B, P >= 0 and a nonsingular M-matrix V. Then x tends to 0, and integrating both equations gives
ln(s(0)/s(inf)) = MP (s(0) - s(inf)) + M x(0), where M = B/V.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import Relation
from stability.algebra.decide import find, prove
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, POSITIVE
from stability.analysis.structure.system import System
from stability.errors import Undefined


@dataclass(frozen=True, eq=False)
class FinalSize:
    """The relation, valid in `region`: the admissible parameters that meet `given`.

    `classes` and the constant `totals` are given in the states; a class is a state, or a remainder such as N - I - R.
    `within` solves each total for one state. The matrices are B (`contact`), P (`entry`), V (`transitions`),
    M (`weights`) and MP (`exposure`). `signs` lists all the signs on which the proof rests.
    """

    classes: Mapping[str, Rat]
    stages: tuple[str, ...]
    totals: Mapping[str, Rat]
    within: Mapping[str, Rat]
    contact: Matrix
    entry: Matrix
    transitions: Matrix
    weights: Matrix
    exposure: Matrix
    signs: tuple[Relation, ...]
    given: tuple[Relation, ...]
    region: Region


def final_size(system: System) -> FinalSize | None:
    """The final-size relation of a flow; None unless its equations have the form above."""
    if system.time.discrete or not system.infected:
        return None
    try:
        return attempt(partial(_final_size, system), limits.THEOREM)
    except Undefined:
        return None


def _final_size(system: System) -> FinalSize | None:
    # Births or waning show at once, as an uninfected state that changes while nobody is infected.
    healthy = dict.fromkeys(system.infected, 0)
    if system.susceptible and all(system.plain_change[x].numerator.subs(healthy) for x in system.susceptible):
        return None
    totals, within = _constant_totals(system)
    change = {state: value.subs(within) for state, value in system.plain_change.items() if state not in within}
    classes, forces = {}, []
    for name, size in _candidates(system, change, within):
        force = -_rate(size, change) / size
        if force and _is_linear(system, force) and not force.uses(size.symbols & set(system.susceptible)):
            classes[name] = size
            forces.append(force)
    if not classes or (network := _network(system, change, list(classes.values()), forces)) is None:
        return None
    stages, entry, transitions = network
    if any(total(column) != 1 for column in zip(*entry)):
        return None  # some leave the susceptibles uninfected, as into quarantine
    contact = [[force.diff(stage) for stage in stages] for force in forces]
    signs = tuple(dict.fromkeys(_signs(contact, entry, transitions)))
    base = system.admissible.declare(dict.fromkeys(totals, POSITIVE))
    given = tuple(x for x in signs if not prove(base, x, limits.SIDE_QUESTION))
    region = base.assume(*given)
    if region.empty or (given and (system.scenario or find(region).point is None)):
        return None
    weights = matrices.transpose(matrices.solve(matrices.transpose(transitions), matrices.transpose(contact)))
    exposure = matrices.multiply(weights, entry)
    if not any(map(any, exposure)):
        return None
    return FinalSize(
        classes, stages, totals, within, contact, entry, transitions, weights, exposure, signs, given, region
    )


def _rate(value: Rat, change: Mapping[str, Rat]) -> Rat:
    return total(value.diff(state) * rate for state, rate in change.items() if state in value.symbols)


def _is_affine(system: System, value: Rat) -> bool:
    return not any(value.diff(state).uses(system.states) for state in system.states if state in value.symbols)


def _is_linear(system: System, value: Rat) -> bool:
    return _is_affine(system, value) and not value.subs(dict.fromkeys(system.states, 0))


def _constant_totals(system: System) -> tuple[dict[str, Rat], dict[str, Rat]]:
    """The sums of states that divide a rate and never change, by name; and each solved for a removed state."""
    change, model = system.plain_change, system.model
    totals: dict[str, Rat] = {}
    within: dict[str, Rat] = {}
    for form in dict.fromkeys(x for value in change.values() for x, _ in value.denominator.factors[1]):
        if not _is_affine(system, form) or _rate(form, change) or system.interior.sign(form) != POSITIVE:
            continue
        rest = form.subs(within)
        removed = [x for x in system.states if x in rest.symbols and x not in system.susceptible]
        if removed := [x for x in removed if system.interior.sign(rest.diff(x)) == POSITIVE]:
            state = max(reversed(removed), key=lambda x: x not in system.infected)
            name = next((x for x in model.definitions if system.scope[x] == form), None)
            totals[name := name or system.name_for(("size", form), "N", "N_0")] = form
            solved = {state: Rat.symbol(state) + (Rat.symbol(name) - rest) / rest.diff(state)}
            within = {x: value.subs(solved) for x, value in within.items()} | solved
    return totals, within


def _candidates(system: System, change: Mapping[str, Rat], within: Mapping[str, Rat]) -> Iterator[tuple[str, Rat]]:
    """The uninfected states and, where the susceptibles have no equation, the remainders that stand for them."""
    yield from ((state, Rat.symbol(state)) for state in change if state not in system.infected)
    factors = (x for value in system.incidence.values() if value for x, _ in value.subs(within).numerator.factors[1])
    for factor in dict.fromkeys(factors):
        everyone = factor.subs(dict.fromkeys(system.states, 0))
        if everyone and factor.uses(system.infected) and _is_affine(system, factor):
            size = factor if system.admissible.sign(everyone) == POSITIVE else -factor
            yield system.general.name_for(("remainder", size.symbols & set(system.states)), "S", "X"), size


def _network(
    system: System, change: Mapping[str, Rat], sizes: list[Rat], forces: list[Rat]
) -> tuple[tuple[str, ...], Matrix, Matrix] | None:
    """The infected states and all that lead to them, with P and V; None if they are no linear network."""
    flows = [size * force for size, force in zip(sizes, forces)]
    waiting = [state for state in change if state in system.infected or any(state in force.symbols for force in forces)]
    rows: dict[str, tuple[list[Rat], Rat]] = {}
    for stage in waiting:
        shares = _shares(system, change[stage], flows)
        if shares is None or not _is_linear(system, rest := change[stage] - matrices.dot(shares, flows)):
            return None
        rows[stage] = shares, rest
        waiting += [state for state in change if state in rest.symbols and state not in waiting]
    if any(Rat.symbol(stage) in sizes for stage in rows):
        return None
    stages = tuple(state for state in change if state in rows)
    return stages, [rows[x][0] for x in stages], [[-rows[x][1].diff(y) for y in stages] for x in stages]


def _shares(system: System, gain: Rat, flows: list[Rat]) -> list[Rat] | None:
    """The constant share of each flow in a gain, read from a product of states that only this flow has."""
    shares = []
    for flow in flows:
        used = [state for state in system.states if state in flow.symbols]
        others = [other for other in flows if other is not flow]
        pairs = ((x, y) for x in used for y in used if flow.diff(x).diff(y))
        pair = next(((x, y) for x, y in pairs if not any(other.diff(x).diff(y) for other in others)), None)
        if pair is None:
            return None
        shares.append(gain.diff(pair[0]).diff(pair[1]) / flow.diff(pair[0]).diff(pair[1]))
    return None if any(share.uses(system.states) for share in shares) else shares


def _signs(contact: Matrix, entry: Matrix, transitions: Matrix) -> Iterator[Relation]:
    moves = [[-x for j, x in enumerate(row) if i != j] for i, row in enumerate(transitions)]
    yield from (Relation(x, NONNEGATIVE) for row in (*contact, *entry, *moves) for x in row if x)
    for block in matrices.blocks(transitions):
        yield from map(Relation, matrices.leading_minors(matrices.submatrix(transitions, block)))
