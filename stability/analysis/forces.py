"""Forces of infection as unknowns. With them frozen the rest equations are linear, so that few unknowns are left."""

from collections.abc import Mapping
from dataclasses import replace

from stability.algebra import matrices
from stability.algebra.conditions import POSITIVE, REAL
from stability.algebra.elimination import Branch, Equation
from stability.algebra.rational import ZERO, Rat, total
from stability.analysis.faces import Face
from stability.analysis.system import System

_Rates = dict[tuple[str, str], dict[Rat, Rat]]


def with_frozen_forces(
    system: System, face: Face, start: Branch, reluctance: Mapping[str, int]
) -> tuple[Branch, Mapping[str, int]]:
    """An equivalent system with one more unknown and equation for each force, if there are several. For numbers only."""
    if len(start.unknowns) < 4 or system.laws or any(equation.value.atoms for equation in start.equations):
        return start, reluctance
    linear, rates = _per_capita(system, face, start.unknowns)
    shapes = list(dict.fromkeys(shape for rate in rates.values() for shape in rate))
    ordered = sorted(rates, key=lambda key: (key[0] != key[1] and len(rates[key]) == 1, len(rates[key])))
    columns = [[rates[key].get(shape, ZERO) for key in ordered] for shape in shapes]
    # Each vector of the null space writes one rate in terms of earlier ones; the rates left over are the forces.
    relations = (
        {max(i for i, x in enumerate(vector) if x): vector for vector in matrices.nullspace(columns)} if shapes else {}
    )
    forces = {place: f"f'{place}" for place in range(len(ordered)) if place not in relations}
    if len(forces) < 2:
        return start, reluctance
    values = {place: total(shape * weight for shape, weight in rates[ordered[place]].items()) for place in forces}
    scaled = {place: values[place] * (1 if values[place].leading > 0 else -1) for place in forces}
    frozen = {place: Rat.symbol(name) * (values[place] / scaled[place]) for place, name in forces.items()}
    for place, vector in relations.items():
        frozen[place] = -total(vector[other] * frozen[other] for other in forces)
    for place, (state, carrier) in enumerate(ordered):
        linear[state] += frozen[place] * Rat.symbol(carrier)
    equations = [Equation(state, value.numerator) for state, value in linear.items()]
    equations += [Equation(name, (Rat.symbol(name) - scaled[place]).numerator, 1) for place, name in forces.items()]
    signs = {name: POSITIVE if start.base.sign(scaled[place]) == POSITIVE else REAL for place, name in forces.items()}
    branch = replace(
        start,
        base=start.base.declare(signs),
        unknowns=(*start.unknowns, *signs),
        equations=tuple(equations),
        stages=dict.fromkeys(start.unknowns, 0) | dict.fromkeys(signs, 1),
    )
    return branch, {**reluctance, **dict.fromkeys(signs, 3)}


def _per_capita(system: System, face: Face, unknowns: tuple[str, ...]) -> tuple[dict[str, Rat], _Rates]:
    """Each equation's linear part and, by equation and carrying state, the rate of its other terms."""
    zeros = dict.fromkeys(face, 0)
    parts: list[tuple[str, Rat]] = []
    for state in system.states:
        for value in (system.value(term.signed).subs(zeros) for term in system.terms[state]):
            parts += [(state, Rat.monomial(powers, c) / value.denominator) for powers, c in value.terms()]
    losers: dict[Rat, list[str]] = {}
    for state, part in parts:
        if part.degree(state) and part.leading < 0:
            losers.setdefault(part / part.leading, []).append(state)
    linear = {state: -Rat.symbol(state) * system.time.neutral * (state not in face) for state in system.states}
    rates: _Rates = {}
    for state, part in parts:
        inside = [name for name in unknowns if part.degree(name)]
        if not inside or (part.is_polynomial and sum(map(part.degree, inside)) == 1):
            linear[state] += part
            continue
        own = [state] if state in inside and part.leading < 0 else []
        carrier = (own or losers.get(part / part.leading) or sorted(inside, key=lambda x: x in system.infected))[0]
        shape, rate = part / part.leading / Rat.symbol(carrier), rates.setdefault((state, carrier), {})
        rate[shape] = rate.get(shape, ZERO) + part.leading
    return linear, {key: rate for key, rate in rates.items() if any(rate.values())}
