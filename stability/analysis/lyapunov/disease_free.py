"""Global stability of the disease-free state for R0 < 1 (Shuai and van den Driessche, 2013).

Write the infected equations as x' = (F - V)x - f(x, y). On an invariant region where f >= 0, x is bounded by the
solution of the linear system, which decays when R0 < 1. The uninfected states then follow, because without infection
their equations are linear and stable, or logistic, and infection disturbs them by at most a multiple of |x|.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, TRUE, Relation, all_of, relations, substituted
from stability.algebra.decide import SignProof, find, prove
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, NONZERO, POSITIVE
from stability.analysis.local.next_generation import NextGeneration, next_generation
from stability.analysis.lyapunov.cascade import followers, is_linear_and_stable
from stability.analysis.structure.invariance import (
    Bound,
    containing_bounds,
    inside,
    invariance,
    total_bounds,
    written_bounds,
)
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction
from stability.errors import Undefined


@dataclass(frozen=True)
class Comparison:
    """A proof that for R0 < 1 the disease-free state attracts every nonnegative solution within the `bounds`.

    `gaps` are the components of f, with the `proofs` that they are not negative. If there are `weights` c, then
    L = c.x has L' = (R0 - 1) w.x - c.f with the Perron vector `perron` w >= 0; otherwise the proof is by comparison.

    A `logistic` host must start positive. Where the susceptibles can exceed their disease-free level, the linear
    system is taken at the `worst` point instead, and it is that point's `generation` which must be below 1.
    """

    bounds: tuple[Bound, ...]
    gaps: Mapping[str, Rat]
    proofs: Mapping[str, SignProof]
    weights: Mapping[str, Rat] | None
    perron: Mapping[str, Rat] | None
    followers: tuple[str, ...]
    generation: NextGeneration
    logistic: str | None = None
    worst: Mapping[str, Rat] | None = None


def comparison(system: System, r0: Reproduction) -> Comparison | None:
    """The proof by comparison with a linear system; None if none was found, which disproves nothing."""
    point, generation = r0.point, r0.generation
    if len(system.states) > limits.GLOBAL_STATES:
        return None
    if system.model.domain == "real" or not (generation.is_threshold and generation.numbers):
        return None
    region, infected = generation.region, system.infected
    if find(region, all_of(map(Relation, generation.below_one)), limits.SHORTCUT).impossible:
        return None
    uninfected = [state for state in system.kept if state not in infected]
    try:
        reduced = {state: system.reduced_change[state] for state in uninfected}
        resting = {state: value.subs(dict.fromkeys(infected, 0)) for state, value in reduced.items()}
    except Undefined:
        return None
    trailing = () if system.laws else followers(system, region, keep=infected)
    core, host = [state for state in system.states if state not in trailing], None
    if not is_linear_and_stable(system, region, resting):
        if not (host := _logistic_host(system, r0, {x: y for x, y in resting.items() if x in core})):
            return None
        uninfected = [host]
    pushes = [reduced[state] - resting[state] for state in uninfected]
    wished = [*written_bounds(system, core), *total_bounds(system, region, core)]
    wished += containing_bounds(system, region, core)
    ceilings = [Bound(Rat.symbol(x), point[x], "susceptible") for x in uninfected if x in core and point[x]]
    if system.time.discrete and not system.laws:
        groups = (total(Rat.symbol(x) for x in group if x in core) for group in system.census.groups)
        wished += [Bound(x, x.subs(point), "susceptible") for x in groups if x.size > 1 and x.subs(point)]
    usable: list[tuple[Bound, ...]] = []

    def proved(bounds: tuple[Bound, ...], linear: NextGeneration, worst: Mapping[str, Rat] | None) -> Comparison | None:
        rows = zip(infected, matrices.subtract(linear.new, linear.transitions))
        gaps = {state: matrices.dot(row, map(Rat.symbol, infected)) - system.change[state] for state, row in rows}
        interior, proofs = inside(system, region, core, bounds), {}
        for state, gap in gaps.items():
            proof = prove(interior, Relation(gap, NONNEGATIVE), limits.SIDE_QUESTION)
            if proof is None or not _has_no_pole(interior, gap):
                return None
            proofs[state] = proof
        everyone = interior.declare(dict.fromkeys(trailing, POSITIVE))
        if not all(prove(everyone, x, limits.SIDE_QUESTION) for x in relations(system.defined) if x.signs != NONZERO):
            return None
        vectors = None if worst or system.time.discrete else attempt(lambda: _perron(linear), limits.PERRON_VECTOR)
        weights, perron = vectors or (None, None)
        return Comparison(bounds, gaps, proofs, weights, perron, trailing, linear, host, worst)

    for bounds in (wished, wished + ceilings) if not _is_refilled(system, ceilings) else (wished,):
        kept = invariance(system, region, core, bounds)
        if kept.holds and kept.bounds not in usable and all(_is_small(system, region, x, kept.bounds) for x in pushes):
            usable.append(kept.bounds)
            if found := proved(kept.bounds, generation, None):
                return found
    for worst in _worst_points(system, point, usable[0]) if usable and not system.laws else ():
        linear = next_generation(system, worst, region, infected)
        below = all_of(map(Relation, linear.below_one)) if linear.is_threshold else None
        if below and find(region, below, limits.SHORTCUT).point and (found := proved(usable[0], linear, worst)):
            return found
    return None


def _is_refilled(system: System, ceilings: list[Bound]) -> bool:
    """Whether those who were infected flow into two classes of one population, whose ceilings then hardly ever hold."""
    capped = {state for bound in ceilings for state in bound.form.symbols}
    fed = {x for x in capped for term in system.terms[x] if term.gains and not term.form.symbols <= capped}
    return any(len(fed.intersection(group)) > 1 for group in system.census.groups)


def _logistic_host(system: System, r0: Reproduction, resting: Mapping[str, Rat]) -> str | None:
    """The one uninfected state of a flow, if without infection it obeys S' = c*S*(S0 - S) with c and S0 positive."""
    if len(resting) != 1 or system.time.discrete or system.laws:
        return None
    [(host, change)], region = resting.items(), r0.generation.region
    rate = region.expand(change / Rat.symbol(host)) / region.expand(r0.point[host] - Rat.symbol(host))
    positive = not rate.uses(system.states) and region.sign(rate) == region.sign(r0.point[host]) == POSITIVE
    return host if positive and _is_smooth(system, region, system.change[host]) else None


def _worst_points(system: System, point: Mapping[str, Rat], bounds: tuple[Bound, ...]) -> Iterator[dict[str, Rat]]:
    """Points without infection at which each population is as large as its bound, and all of it susceptible."""
    for everyone in (False, True):
        worst = dict(point)
        for bound in (x for x in bounds if x.origin == "total" and not x.limit.atoms):
            exposed = [x for x in system.states if x in system.susceptible and x in bound.form.symbols]
            worst |= dict.fromkeys(bound.form.symbols, ZERO) if exposed else {}
            worst |= dict.fromkeys(exposed if everyone else exposed[:1], bound.limit)
        if worst != point and substituted(system.defined, worst) != FALSE and system.smooth == TRUE:
            yield worst


def _is_smooth(system: System, region: Region, value: Rat) -> bool:
    """Whether a value is built of exponentials and of quotients that have no pole for nonnegative states."""
    closed, moving = (
        system.with_states(region, closed=True),
        (x for x in value.atoms if Rat.symbol(x).uses(system.states)),
    )
    plain = all(atom.function == "exp" and not atom.arguments[0].atoms for atom in moving)
    return plain and all(closed.sign(need.value) <= need.signs for need in relations(has_value([value])))


def _has_no_pole(region: Region, value: Rat) -> bool:
    """So that solutions inside the region go on for all time."""
    return 0 not in region.sign(value.denominator)


def _is_small(system: System, region: Region, push: Rat, bounds: tuple[Bound, ...]) -> bool:
    """|push| <= C|x|: each term above the bar is an infected state times a term below it times bounded states."""
    rising = (x.form for x in bounds if all(region.sign(x.form.diff(y)) <= NONNEGATIVE for y in x.form.symbols))
    held = {state for form in rising for state in form.symbols}
    held |= {state for law in system.laws if all(c > 0 for _, c in law.form.terms()) for state in law.form.symbols}
    if not push.symbols & set(system.states) <= held | set(system.infected):
        return False
    if any(Rat.symbol(atom).uses(system.states) for atom in push.atoms):
        return _is_smooth(system, region, push)
    region = system.with_states(region)
    floors: list[dict[str, int]] = [] if push.denominator.uses(system.states) else [{}]
    for powers, coefficient in push.denominator.terms() if not floors else ():
        if coefficient < 0 or any(region.signs.get(name) != POSITIVE for name in powers):
            return False
        floors.append({name: power for name, power in powers.items() if name in system.states})

    def is_covered(powers: dict[str, int], floor: dict[str, int]) -> bool:
        divides = all(powers.get(name, 0) >= power for name, power in floor.items())
        return divides and any(powers.get(name, 0) > floor.get(name, 0) for name in system.infected)

    return all(any(is_covered(powers, floor) for floor in floors) for powers, _ in push.terms())


def _perron(generation: NextGeneration) -> tuple[dict[str, Rat], dict[str, Rat]] | None:
    """c and w with c V = w and c F = R0 w, where R0 is one short formula."""
    radius, size = generation.value, len(generation.states)
    if radius is None or len(generation.numbers) > 1 or generation.numbers[0].radicand is None or size > 6:
        return None
    new, transitions = matrices.transpose(generation.new), matrices.transpose(generation.transitions)
    pencil = matrices.subtract(new, matrices.mapped(transitions, lambda entry: entry * radius))
    basis = matrices.nullspace(pencil, generation.region.is_zero)
    if len(basis) != 1:
        return None
    first = next(entry for entry in basis[0] if entry)
    weights = [entry / first for entry in basis[0]]
    if not all(generation.region.sign(weight) <= NONNEGATIVE for weight in weights):
        return None
    perron = [total(a * b for a, b in zip(row, weights)) for row in transitions]
    return dict(zip(generation.states, weights)), dict(zip(generation.states, perron))
