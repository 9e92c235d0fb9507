"""Forces of infection as unknowns. With them frozen the equations are linear, so that few unknowns are left."""

from dataclasses import dataclass, replace

from stability.algebra import matrices
from stability.algebra.elimination import Branch, Equation
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.signs import NEGATIVE, POSITIVE, REAL
from stability.algebra.summands import multiplied_out
from stability.analysis.equilibria.faces import Face, independent_states
from stability.analysis.structure.system import System

_Rates = dict[tuple[str, str], dict[Rat, Rat]]


@dataclass(frozen=True)
class FrozenForces:
    """An equivalent system with one more unknown and equation for each of the `forces`, which act on `carriers`."""

    start: Branch
    forces: dict[str, Rat]
    carriers: set[str]


def frozen_forces(system: System, face: Face, start: Branch) -> FrozenForces | None:
    """The equations of a face with the forces of infection as unknowns; None where that gains nothing."""
    if len(start.unknowns) < 3 or any(equation.value.atoms for equation in start.equations):
        return None
    rates = _per_capita(system, face, start)
    shapes = list(dict.fromkeys(shape for rate in rates.values() for shape in rate))
    ordered = sorted(rates, key=lambda key: (len(rates[key]), key[0] != key[1], total(rates[key].values()).size))
    if not shapes:
        return None
    # Each vector of the null space writes one rate in terms of earlier ones; the rates left over are the forces.
    basis = matrices.nullspace(
        [[rates[key].get(shape, ZERO) for key in ordered] for shape in shapes], start.base.is_zero
    )
    relations = {max(place for place, weight in enumerate(vector) if weight): vector for vector in basis}
    values = [matrices.dot(rates[key], rates[key].values()) for key in ordered]
    forces, frozen = {}, {}
    for place in (place for place in range(len(ordered)) if place not in relations):
        side = -1 if start.base.sign(values[place]) == NEGATIVE else 1
        name = _name(system, face, values[place] * side, place)
        forces[name], frozen[place] = values[place] * side, Rat.symbol(name) * side
    frozen |= {place: -total(vector[other] * frozen[other] for other in frozen) for place, vector in relations.items()}
    change = {state: system.change[state].subs(dict.fromkeys(face, 0)) for state in independent_states(system)}
    for place, (state, carrier) in enumerate(ordered):
        change[state] += (frozen[place] - values[place]) * Rat.symbol(carrier)
    equations = [
        Equation(x.source, change[x.source].numerator if x.source in change else x.value) for x in start.equations
    ]
    equations += [Equation(name, (Rat.symbol(name) - value).numerator, 1) for name, value in forces.items()]
    signs = {name: POSITIVE if start.base.sign(value) == POSITIVE else REAL for name, value in forces.items()}
    stages = dict.fromkeys(start.unknowns, 0) | dict.fromkeys(signs, 1)
    branch = replace(start, base=start.base.declare(signs), unknowns=(*stages,), equations=(*equations,), stages=stages)
    return FrozenForces(branch, forces, {carrier for _, carrier in rates})


def _name(system: System, face: Face, value: Rat, place: int) -> str:
    """The user's own name for the force, if there is one."""
    if system.scenario:
        return system.name_for(("force", place), "force")
    written = (name for name in system.model.definitions if name in system.splitter.moving)
    zeros, scope = dict.fromkeys(face, 0), system.scope
    own = next((x for x in written if scope[x].numerator.subs(zeros) == value * scope[x].denominator.subs(zeros)), None)
    return own or system.name_for(("force", value), "phi", "chi", "Phi")


def _per_capita(system: System, face: Face, start: Branch) -> _Rates:
    """By equation and carrying state, the terms that are not linear: each shape with its coefficient."""
    zeros, unknowns = dict.fromkeys(face, 0), start.unknowns
    table: dict[Rat, dict[str, Rat]] = {}
    for state in independent_states(system):
        for term in system.terms[state]:
            for coefficient, form in multiplied_out(term.amount.subs(zeros), unknowns):
                degree = sum(map(form.degree, unknowns))
                if degree > 1 or (degree and not form.is_polynomial):
                    row = table.setdefault(form, {})
                    row[state] = row.get(state, ZERO) + coefficient
    rates: _Rates = {}
    for form, row in table.items():
        inside = sorted((name for name in unknowns if form.degree(name)), key=lambda name: name in system.infected)
        losers = [state for state in inside if state in row and start.base.sign(row[state]) == NEGATIVE]
        for state, coefficient in row.items():
            carrier = state if state in losers else (losers or inside)[0]
            if coefficient:
                rates.setdefault((state, carrier), {})[form / Rat.symbol(carrier)] = coefficient
    return rates
