"""The direction of the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import affords, attempt
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, all_of, any_of
from stability.algebra.decide import SignProof, find, prove
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, NONZERO, POSITIVE
from stability.algebra.simplify import simplify
from stability.analysis.equilibria.families import within
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import Hypothesis, NextGeneration, ReproductionNumber
from stability.analysis.structure.system import System
from stability.analysis.threshold.r0 import Reproduction
from stability.errors import Undefined


@dataclass(frozen=True)
class Direction:
    """The bifurcation at which one number crosses 1, the others being below, as `parameter` passes `critical`.

    `right` and `left` are the null vectors w and v there. The bifurcation is backward exactly when
    a = sum of v_k w_i w_j d^2 f_k/dx_i dx_j is positive; b, the rate at which the eigenvalue moves, is not zero.
    `proof` shows a < 0 where that always holds.
    """

    number: ReproductionNumber
    parameter: str
    critical: Rat
    right: Mapping[str, Rat]
    left: Mapping[str, Rat]
    a: Rat
    b: Rat
    backward: Condition
    proof: SignProof | None


@dataclass(frozen=True)
class Bifurcation:
    """The bifurcation at R0 = 1, with a direction for each number of which R0 is the largest."""

    directions: tuple[Direction, ...]

    @property
    def backward(self) -> Condition:
        """The condition, on the parameters at which R0 = 1, for it to be backward."""
        return any_of(direction.backward for direction in self.directions)


def bifurcation(
    found: Reproduction, linearised: Linearisation | None, hypotheses: Sequence[Hypothesis]
) -> Bifurcation | None:
    """The direction at R0 = 1, or None where the theorem does not decide.

    A flow must meet the hypotheses of the next-generation method. A map must be able to meet them, and the direction
    is given wherever F and V meet theirs.
    """
    if linearised is None or linearised.smooth != TRUE or len(linearised.system.states) > limits.GLOBAL_STATES:
        return None
    system, generation = linearised.system, found.generation
    if not all(x.holds or (system.time.discrete and x.needs) for x in hypotheses):
        return None
    unproved = [need for hypothesis in hypotheses for need in hypothesis.needs]
    if unproved and find(generation.region, all_of(unproved), limits.HYPOTHESIS).point is None:
        return None
    if needs := [need for hypothesis in generation.hypotheses for need in hypothesis.needs]:
        generation = replace(generation, region=generation.region.assume(*needs))
    return attempt(lambda: _directions(system, found.point, generation), limits.THEOREM)


def _directions(system: System, point: Mapping[str, Rat], generation: NextGeneration) -> Bifurcation | None:
    if generation.region.empty or (system.time.discrete and not _is_aperiodic(generation)):
        return None
    try:
        found = [_direction(system, point, generation, number) for number in generation.numbers]
    except Undefined:
        return None
    return Bifurcation(tuple(x for x in found if x)) if found and all(found) else None


def _is_aperiodic(generation: NextGeneration) -> bool:
    """A map whose infection only cycles through its stages has further eigenvalues on the unit circle at R0 = 1."""
    change = matrices.subtract(generation.new, generation.transitions)
    spreading = (block for block in matrices.blocks(change) if set(block) & set(generation.entries))
    traces = (total(change[i][i] + 1 for i in block) for block in spreading)
    return all(prove(generation.region, Relation(trace)) for trace in traces)


def _transmission(system: System, point: Mapping[str, Rat], generation: NextGeneration, equation: Rat) -> list[str]:
    """Parameters in which the threshold equation is linear, the likeliest transmission rate first."""
    region = generation.region
    blocked = {name for value in region.named.values() for name in value.symbols}
    elsewhere = {name for row in (point.values(), *generation.transitions) for value in row for name in value.symbols}
    dividing = {name for row in generation.new for value in row for name in value.denominator.symbols}
    assumed = {name for fact in region.facts for name in fact.value.symbols}
    free = (name for name in system.model.parameters if name not in blocked and region.signs[name] == POSITIVE)
    usable = [name for name in free if equation.degree(name) == 1]
    linear = filter(equation.is_polynomial_in, usable)
    return sorted(linear, key=lambda x: (x in elsewhere, x in dividing, x in assumed, "beta" not in x))


def _direction(
    system: System, point: Mapping[str, Rat], generation: NextGeneration, number: ReproductionNumber
) -> Direction | None:
    equation = total(number.polynomial).numerator
    options = _transmission(system, point, generation, equation)
    if not options:
        return None
    parameter = options[0]
    if number.power == 2 and not number.radicand:
        # Between two groups, a rate of cross-infection splits the threshold into conditions on each group alone.
        parameter = max(options, key=lambda x: len(equation.coefficients(x)[0].factors[1]))
    rest, slope = equation.coefficients(parameter)
    critical = {parameter: -rest / slope}
    if number.has_closed_form:
        others = [x for other in generation.numbers if other is not number for x in other.below_one]
        # Above degree 1, the root at 1 must be the largest one.
        values = (Rat.symbol(parameter), *others, *number.below_one[1:])
        needs = simplify(generation.region, all_of(Relation(value.subs(critical)) for value in values))
        region, at = within(generation.region, needs).solved(parameter, critical[parameter]), critical
        jacobian = matrices.mapped(system.reduced_jacobian, lambda entry: entry.subs(point).subs(critical))
        place = system.kept.index(number.states[0])
        right, left = (_null_vector(matrix, place, region) for matrix in (jacobian, matrices.transpose(jacobian)))
    else:
        needs, at = TRUE, {}
        region, right, left = _unsolved_vectors(system, point, generation.region, number)
    if right is None or left is None or find(region).impossible:
        return None
    a, b = _coefficients(system, point, parameter, at, right, left)
    if region.is_zero(a) or prove(region, Relation(b, NONZERO)) is None:
        return None
    proof = prove(region, Relation(-a), limits.PROOF_BY_ANY_MEANS)
    if not (proof or (number.has_closed_form and affords(sum(x.size for x, _ in a.factors[1]), limits.WRITTEN_TERMS))):
        return None
    backward = FALSE if proof else all_of([needs, simplify(region, Relation(a))])
    # Where a = 0 the terms of higher order decide, so "never backward" needs a < 0 throughout.
    if backward == FALSE and not proof:
        return None
    w, v = dict(zip(system.kept, right)), dict(zip(system.kept, left))
    return Direction(number, parameter, critical[parameter], w, v, a, b, backward, proof)


def _coefficients(
    system: System,
    point: Mapping[str, Rat],
    parameter: str,
    critical: Mapping[str, Rat],
    right: list[Rat],
    left: list[Rat],
) -> tuple[Rat, Rat]:
    a = b = ZERO
    at = {name: value.subs(critical) for name, value in point.items()} | dict(critical)
    for weight, row in zip(left, system.reduced_jacobian):
        for step, entry in zip(right, row) if weight else ():
            if step and entry:
                reduced = entry.subs(system.dropped)
                a += weight * step * total(w * reduced.diff(x).subs(at) for x, w in zip(system.kept, right) if w)
                b += weight * step * entry.subs(point).diff(parameter).subs(critical)
    return a, b


def _unsolved_vectors(
    system: System, point: Mapping[str, Rat], region: Region, number: ReproductionNumber
) -> tuple[Region, list[Rat], list[Rat]]:
    """The null vectors with their infected entries as unknowns, of which Perron and Frobenius give the signs."""
    states = system.kept
    infected, uninfected = (
        [i for i, x in enumerate(states) if (x in system.infected) == side] for side in (True, False)
    )
    names = {(x, i): system.name_for((x, i), f"{x}_{i + 1}") for x in "wv" for i in infected}
    region = region.declare({x: POSITIVE if states[i] in number.states else NONNEGATIVE for (_, i), x in names.items()})
    right, left = ([Rat.symbol(names[x, i]) if i in infected else ZERO for i in range(len(states))] for x in "wv")
    jacobian = matrices.mapped(system.reduced_jacobian, lambda entry: entry.subs(point))
    pushes = [[-matrices.dot(jacobian[i], right)] for i in uninfected]
    responses = matrices.solve(matrices.submatrix(jacobian, uninfected), pushes, region.is_zero) if uninfected else []
    for i, [value] in zip(uninfected, responses):
        right[i] = value
    return region, right, left


def _null_vector(matrix: matrices.Matrix, place: int, region: Region) -> list[Rat] | None:
    """The null vector that is 1 in an infected place, where Perron and Frobenius say that it is positive."""
    basis = matrices.nullspace(matrix, region.is_zero)
    if len(basis) != 1 or not basis[0][place]:
        return None
    return [entry / basis[0][place] for entry in basis[0]]
