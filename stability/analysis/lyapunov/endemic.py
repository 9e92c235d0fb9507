"""Global stability of an equilibrium with positive states: a Lyapunov function, or Dulac's criterion."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, all_of, any_of
from stability.algebra.decide import SignProof, find, implies, prove
from stability.algebra.rational import ONE, ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONZERO, NULL, POSITIVE
from stability.analysis.equilibria.coordinates import Coordinates
from stability.analysis.equilibria.families import Equilibria, Family
from stability.analysis.local.linearisation import Linearisation, by_coordinates
from stability.analysis.local.sublinear import Sublinear
from stability.analysis.lyapunov.cascade import followers
from stability.analysis.lyapunov.quadratic import Quadratic, quadratic
from stability.analysis.structure.invariance import Bound, invariance, total_bounds
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction

Exponents = tuple[int, ...]
_SOLVED_SYMBOLS = 5  # two ratios, and a few parameters or coordinates
_WRITTEN_OUT = 4  # states up to which a Volterra function is found with its weights, which a reader prefers


@dataclass(frozen=True)
class Volterra:
    """A proof of global stability by a Volterra function and LaSalle's invariance principle.

    L = sum of c_i (x_i - x_i* - x_i* ln(x_i/x_i*)) over the states with `weights`; the `followers` converge after.

    In these formulas a state's name means its value at the equilibrium, and `ratios` name each x_i/x_i*. L' is
    `derivative`. With `means`, L' = -sum of a_m (z^m - 1) with every a_m > 0, which AM-GM makes at most 0, with
    equality only where each z^m is 1; otherwise `proof` gives the sign. Where that leaves a curve on which the ratios
    are t^`curve`, the equation of `pin` forces t = 1 on any solution that stays there (LaSalle).
    """

    weights: Mapping[str, Rat]
    ratios: Mapping[str, str]
    derivative: Rat
    means: tuple[tuple[Rat, Rat], ...]
    proof: SignProof | None
    curve: Mapping[str, int] | None
    pin: str | None
    followers: tuple[str, ...]
    coordinates: Coordinates


@dataclass(frozen=True)
class Dulac:
    """A proof of global stability in the plane, by Dulac's criterion.

    In the plane of `states`, the divergence of `multiplier` times the field is negative, so there is no cycle.

    Solutions are bounded by `bound`. The susceptible state grows on its own axis, and the only equilibrium on the
    other axis is the disease-free one, a saddle that attracts that axis alone. Poincaré and Bendixson do the rest.
    """

    states: tuple[str, str]
    multiplier: Rat
    divergence: Rat
    proof: SignProof
    bound: Bound
    followers: tuple[str, ...]


GlobalProof = Volterra | Sublinear | Quadratic | Dulac


def global_stability(
    system: System,
    family: Family,
    linearised: Linearisation | None,
    endemic: Equilibria,
    r0: Reproduction | None,
    network: Sublinear | None,
) -> GlobalProof | None:
    """The proof that a family without zero states attracts every positive solution wherever it exists."""
    if family.zero or family.is_continuum or system.time.discrete or (linearised and linearised.condition == FALSE):
        return None
    structural = network if network and attempt(lambda: network.is_one_way, limits.THEOREM) else None
    size = len(network.infected + network.uninfected) if network else 0
    if linearised is None or linearised.by_structure or len(system.states) > limits.GLOBAL_STATES:
        return structural
    if size > _WRITTEN_OUT or any(len(block.states) > _WRITTEN_OUT for block in linearised.loops):
        return structural
    own = linearised if linearised.coordinates else by_coordinates(system, family)
    chart = own.coordinates if own else None
    found: GlobalProof | None = attempt(lambda: volterra(system, chart), limits.LYAPUNOV_FUNCTION) if chart else None
    found = found or structural or attempt(lambda: quadratic(system), limits.LYAPUNOV_FUNCTION)
    alone = endemic.complete and endemic.families == (family,) and linearised.condition == TRUE
    if found or not (alone and family.region and r0 and len(r0.numbers) == 1 and r0.generation.is_threshold):
        return found
    region, above = family.region, Relation(-total(r0.numbers[0].number.polynomial))
    past_threshold = implies(region, TRUE, above, limits.HYPOTHESIS)
    return attempt(lambda: dulac(system, region), limits.LYAPUNOV_FUNCTION) if past_threshold else None


def stable_when(linearised: Linearisation | None, globally: Callable[[], object]) -> Condition | None:
    """The condition for local stability. A proof of global stability settles what the Jacobian left open."""
    condition = linearised.condition if linearised else None
    return condition if condition in (TRUE, FALSE) or not globally() else TRUE


def laurent_terms(value: Rat, names: Sequence[str]) -> dict[Exponents, Rat] | None:
    """The coefficient of each product of powers of the names, or None if the value is not such a sum."""
    below, shift = ONE, dict.fromkeys(names, 0)
    for factor, power in value.denominator.factors[1]:
        if factor.size == 1 and factor.variables[0] in shift:
            shift[factor.variables[0]] = power
            below *= factor**power
    rest = value.denominator / below
    if rest.uses(names) or any(Rat.symbol(atom).uses(names) for atom in value.atoms):
        return None
    parts: dict[Exponents, Rat] = {(): value.numerator}
    for name in names:
        split = ((key, enumerate(part.coefficients(name))) for key, part in parts.items())
        parts = {(*key, n - shift[name]): c for key, powers in split for n, c in powers if c}
    return {key: part / rest for key, part in parts.items()}


def by_means(region: Region, value: Rat, names: Sequence[str]) -> dict[Exponents, Rat] | None:
    """Positive a_m with value = -sum of a_m (z^m - 1) and sum of a_m*m = 0, which make the value at most 0."""
    terms = laurent_terms(value, names)
    if terms is None or not region.is_zero(total(terms.values())):
        return None
    weights = {key: -part for key, part in terms.items() if any(key) and not region.is_zero(part)}
    balanced = all(region.is_zero(total(a * key[i] for key, a in weights.items())) for i in range(len(names)))
    return weights if balanced and all(region.sign(a) == POSITIVE for a in weights.values()) else None


def volterra(system: System, chart: Coordinates) -> Volterra | None:
    """A proof that any equilibrium of the chart attracts all positive solutions, or None."""
    trailing = followers(system, chart.region)
    core = [state for state in system.kept if state not in trailing]
    rest = {state: chart.values.get(state, Rat.symbol(state)) for state in core}
    if system.time.discrete or system.model.domain == "real" or not all(rest.values()):
        return None
    ratios = {state: f"z'{state}" for state in core}
    names = list(ratios.values())
    region = chart.region.declare(dict.fromkeys(names, POSITIVE))
    moved = {**chart.values, **{state: rest[state] * Rat.symbol(ratios[state]) for state in core}}
    field = {state: system.reduced_change[state].subs(moved) for state in core}
    parts = [(1 - 1 / Rat.symbol(ratios[state])) * field[state] for state in core]
    tables = [table for part in parts if (table := laurent_terms(part, names)) is not None]
    weights = _weights(region, tables) if len(tables) == len(parts) else None
    if weights is None:
        return None
    derivative = matrices.dot(weights, parts)
    found = {"weights": dict(zip(core, weights)), "ratios": ratios, "followers": trailing, "coordinates": chart}
    if (means := by_means(region, derivative, names)) is not None:
        if not means or (curve := _lasalle(region, field, ratios, list(means))) is None:
            return None
        terms = tuple((a, Rat.monomial({x: n for x, n in zip(names, key) if n})) for key, a in means.items())
        return Volterra(derivative=derivative, means=terms, proof=None, curve=curve[0], pin=curve[1], **found)  # type: ignore[arg-type]
    # The solver's work on a long derivative is not counted, and it does not finish.
    falls, cheap = Relation(-derivative, NONNEGATIVE), len(derivative.symbols) > _SOLVED_SYMBOLS
    proof = prove(region, falls, limits.SIDE_QUESTION, cheap) if len(core) <= 2 else None
    elsewhere = any_of(Relation(Rat.symbol(name) - 1, NONZERO) for name in names)
    if proof and find(region, all_of([Relation(derivative, NULL), elsewhere]), limits.SIDE_QUESTION).impossible:
        return Volterra(derivative=derivative, means=(), proof=proof, curve=None, pin=None, **found)  # type: ignore[arg-type]
    return None


def _weights(region: Region, tables: list[dict[Exponents, Rat]]) -> list[Rat] | None:
    """Positive weights that cancel every monomial that one state's part adds and another's takes away."""
    keys = [key for key in dict.fromkeys(key for table in tables for key in table) if any(key) and min(key) >= 0]
    rows = [[table.get(key, ZERO) for table in tables] for key in keys]
    shared = ((key, row) for key, row in zip(keys, rows) if sum(map(bool, row)) > 1)
    mixed = [(key, row) for key, row in shared if any(region.sign(x) != NEGATIVE for x in row if x)]
    # A state's own linear term may stay, as the susceptibles' does; try without it last.
    choices = [mixed, *([pair for pair in mixed if pair is not left] for left in mixed if sum(left[0]) == 1)]
    choices.append([pair for pair in mixed if sum(pair[0]) > 1])
    for chosen in choices:
        basis = matrices.nullspace([row for _, row in chosen] or [[ZERO] * len(tables)], region.is_zero)
        weights = [total(column) for column in zip(*basis)]
        if weights and all(region.sign(weight) == POSITIVE for weight in weights):
            return [weight / weights[0] for weight in weights]
    return None


def _lasalle(
    region: Region, field: Mapping[str, Rat], ratios: Mapping[str, str], monomials: list[Exponents]
) -> tuple[dict[str, int] | None, str | None] | None:
    """Show that only the equilibrium stays in the set where every monomial is 1."""
    basis = matrices.nullspace([[Rat.of(power) for power in key] for key in monomials])
    if not basis:
        return None, None
    if len(basis) > 1 or any(entry.leading.denominator > 1 for entry in basis[0]):
        return None
    curve, t = {state: int(entry.leading) for state, entry in zip(ratios, basis[0])}, Rat.symbol("t'")
    along, region = {ratios[state]: t**power for state, power in curve.items()}, region.declare({"t'": POSITIVE})
    for state in curve:
        # A state that is constant along the curve needs a zero rate of change.
        rate = region.expand(field[state].subs(along))
        if not curve[state] and rate and not rate.subs({"t'": 1}) and 0 not in region.sign(rate / (t - 1)):
            return curve, state
    return None


def dulac(system: System, region: Region) -> Dulac | None:
    """Dulac's proof for a model whose core is one susceptible and one infected state, or None.

    The caller must know that the endemic state is the only one, that it is locally stable, and that R0 > 1 there.
    """
    trailing = followers(system, region)
    core = [state for state in system.states if state not in trailing]
    infected, uninfected = ([state for state in core if (state in system.infected) == side] for side in (True, False))
    planar = len(infected) == len(uninfected) == 1 and not system.laws
    if system.time.discrete or system.model.domain == "real" or not planar:
        return None
    f, g, (s, i) = system.change[uninfected[0]], system.change[infected[0]], (uninfected[0], infected[0])
    closed = system.with_states(region, core, closed=True)
    if f.atoms or g.atoms or any(0 in closed.sign(value.denominator) for value in (f, g)) or g.subs({i: 0}):
        return None
    slope = f.subs({i: 0}).diff(s)
    if closed.sign(f.subs({s: 0})) != POSITIVE or slope.uses(core) or region.sign(slope) != NEGATIVE:
        return None
    kept = invariance(system, region, core, total_bounds(system, region, core))
    bound = next((x for x in kept.bounds if x.form.symbols == set(core)), None)
    if not kept.holds or bound is None:
        return None
    interior = system.with_states(region, core)
    for multiplier in (1 / Rat.symbol(i), 1 / (Rat.symbol(s) * Rat.symbol(i)), ONE):
        divergence = (multiplier * f).diff(s) + (multiplier * g).diff(i)
        if proof := prove(interior, Relation(-divergence), limits.SIDE_QUESTION):
            return Dulac((s, i), multiplier, divergence, proof, bound, trailing)
    return None
