"""The direction of the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004)."""

from collections.abc import Mapping
from dataclasses import dataclass

from stability.algebra import matrices
from stability.algebra.conditions import FALSE, NONZERO, POSITIVE, Condition, Relation, all_of, any_of
from stability.algebra.decide import Proof, prove
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.simplify import simplify
from stability.analysis.equilibria import within
from stability.analysis.reproduction import NextGeneration, Number
from stability.analysis.system import System
from stability.errors import Undefined


@dataclass(frozen=True)
class Direction:
    """One number crosses 1, the others being below 1, as `parameter` passes `critical`.

    `right` and `left` are the null vectors w and v there. The bifurcation is backward exactly when
    a = sum of v_k w_i w_j d^2 f_k/dx_i dx_j is positive; b, the rate at which the eigenvalue moves, is not zero.
    `proof` shows a < 0 where that always holds.
    """

    number: Number
    parameter: str
    critical: Rat
    right: Mapping[str, Rat]
    left: Mapping[str, Rat]
    a: Rat
    b: Rat
    backward: Condition
    proof: Proof | None


@dataclass(frozen=True)
class Bifurcation:
    """`backward` is the condition, on the parameters at which R0 = 1, for a backward bifurcation."""

    directions: tuple[Direction, ...]

    @property
    def backward(self) -> Condition:
        return any_of(direction.backward for direction in self.directions)


def bifurcation(system: System, point: Mapping[str, Rat], generation: NextGeneration) -> Bifurcation | None:
    """The hypotheses of the next-generation method must hold at the point. None where the theorem does not decide."""
    try:
        found = [_direction(system, point, generation, number) for number in generation.numbers]
    except Undefined:
        return None
    return Bifurcation(tuple(x for x in found if x)) if found and all(found) else None


def _transmission(system: System, point: Mapping[str, Rat], generation: NextGeneration, equation: Rat) -> list[str]:
    """Parameters in which the threshold equation is linear, the likeliest transmission rate first."""
    region = generation.region
    blocked = {name for value in region.named.values() for name in value.symbols}
    elsewhere = {name for row in (point.values(), *generation.transitions) for value in row for name in value.symbols}
    assumed = {name for fact in region.facts for name in fact.value.symbols}
    usable = [
        name
        for name in system.model.parameters
        if name not in blocked and region.signs[name] == POSITIVE and equation.degree(name) == 1
    ]
    linear = filter(equation.is_polynomial_in, usable)
    return sorted(linear, key=lambda x: (x in elsewhere, x in assumed, "beta" not in x))


def _direction(
    system: System, point: Mapping[str, Rat], generation: NextGeneration, number: Number
) -> Direction | None:
    equation = total(number.polynomial).numerator
    options = _transmission(system, point, generation, equation)
    if not options:
        return None
    # Between groups, a rate of cross-infection splits the threshold into conditions on each group alone.
    parameter = (
        options[0] if number.radicand else max(options, key=lambda x: len(equation.coefficients(x)[0].factors[1]))
    )
    states, (rest, slope) = system.kept, equation.coefficients(parameter)
    critical = {parameter: -rest / slope}
    at = {name: value.subs(critical) for name, value in point.items()} | critical
    others = [x.subs(critical) for other in generation.numbers if other is not number for x in other.below_one]
    # Above degree 1, the root at 1 must be the largest one.
    beyond = number.below_one[1:]
    values = (critical[parameter], *others, *(x.subs(critical) for x in beyond))
    needs = simplify(generation.region, all_of(map(Relation, values)))
    region = within(generation.region, needs).solved(parameter, critical[parameter])
    jacobian = matrices.mapped(system.reduced_jacobian, lambda entry: entry.subs(at))
    place = states.index(number.states[0])
    right, left = (_null_vector(matrix, place, region) for matrix in (jacobian, matrices.transpose(jacobian)))
    if right is None or left is None:
        return None
    a = b = ZERO
    for weight, row in zip(left, system.reduced_jacobian):
        for step, entry in zip(right, row) if weight else ():
            if step and entry:
                reduced = entry.subs(system.dropped)
                a += weight * step * total(w * reduced.diff(x).subs(at) for x, w in zip(states, right) if w)
                b += weight * step * entry.subs(point).diff(parameter).subs(critical)
    if region.is_zero(a) or prove(region, Relation(b, NONZERO)) is None:
        return None
    proof = prove(region, Relation(-a), 8_000_000)
    backward = FALSE if proof else all_of([needs, simplify(region, Relation(a))])
    w, v = dict(zip(states, right)), dict(zip(states, left))
    return Direction(number, parameter, critical[parameter], w, v, a, b, backward, proof)


def _null_vector(matrix: matrices.Matrix, place: int, region: Region) -> list[Rat] | None:
    """The null vector that is 1 in an infected place, where Perron and Frobenius say that it is positive."""
    basis = matrices.nullspace(matrix, region.is_zero)
    if len(basis) != 1 or not basis[0][place]:
        return None
    return [entry / basis[0][place] for entry in basis[0]]
