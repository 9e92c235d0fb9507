"""Local stability of a linear network with incidences, from its feedback loops and not from Hurwitz determinants.

With x' = b + A x + sum of u*phi(x), the Jacobian is A plus one matrix of rank one for each incidence. Scale those by
t from 0 to 1. A is stable, so the Jacobian is too unless an eigenvalue s = i*omega is met on the way. For one loop
that would need

    1 - sum of w_k g_k(s) + sum of L_m Q_m(s) = 0,   with w_k >= 0, sum of w_k <= 1 and L_m > 0.

Here g_k is the response of an infectious state to one new infection, scaled so that g_k(0) = 1, and Q_m is the loss
of susceptibles that it causes. The tests hold for all such w and L, so the equilibrium itself is never needed.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal
from weakref import WeakKeyDictionary

from stability import limits
from stability.algebra import matrices
from stability.algebra.conditions import Relation
from stability.algebra.decide import SignProof, prove
from stability.algebra.rational import ONE, ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE, Signs
from stability.analysis.local.sublinear import is_stable
from stability.analysis.structure.loops import Loop, Network, network
from stability.analysis.structure.system import System
from stability.errors import Undefined

S, SQUARED_FREQUENCY = matrices.EIGENVALUE, "w'"
_TOTAL, _REMAINDER = "n'", "m'"
# A block is met again on each face, with the same tests.
_PROOFS: WeakKeyDictionary[Region, dict[Relation, SignProof | None]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Gradient:
    """The gradient of one incidence phi: the sum of slope*form over the `carriers`, and phi times the `gains`.

    The `neutral` forms are totals that no infection changes. `positive_by` is a state that shows phi > 0 at rest.
    """

    carriers: tuple[tuple[Rat, Rat], ...]
    neutral: tuple[tuple[Rat, Rat], ...]
    gains: Mapping[str, Rat]
    positive_by: str | None


@dataclass(frozen=True, eq=False)
class AxisTest:
    """A polynomial in the squared frequency that has the sign of the real part of `above`/`below` on the axis.

    For "gain" it is |above|^2 - |below|^2. The test is about these places among the loops and their carriers.
    """

    kind: Literal["multiplier", "loss", "phase", "gain"]
    above: Rat
    below: Rat
    parameters: Region
    loop: int = 0
    carrier: int = 0
    state: str = ""

    @cached_property
    def value(self) -> Rat:
        if self.kind == "gain":
            return _on_axis(self.above, self.above) - _on_axis(self.below, self.below)
        return _on_axis(self.above, self.below)

    @cached_property
    def proof(self) -> SignProof | None:
        """A proof that it is positive; for "phase", that it is not negative."""
        signs = NONNEGATIVE if self.kind == "phase" else POSITIVE
        known, relation = _PROOFS.setdefault(self.parameters, {}), Relation(self.value, signs)
        if relation not in known:
            edge = signs != POSITIVE or _has(self.region, self.value.subs({SQUARED_FREQUENCY: 0}), POSITIVE)
            known[relation] = prove(self.region, relation, limits.PROOF_BY_TERMS, cheap=True) if edge else None
        return known[relation]

    @property
    def region(self) -> Region:
        """The parameters, with the squared frequency and each L positive."""
        return self.parameters.declare({name: POSITIVE for name in self.value.variables if "'" in name})


@dataclass(frozen=True, eq=False)
class Feedback:
    """The loops of a block of the Jacobian, with tests that together prove it stable at any equilibrium on its face.

    `responses` holds (s - A)^(-1) u for each loop. One loop is tested by its phase, with the multiplier Y = 1/`own`:
    Re Y > 0, Re(Q Y) > 0 and Re((1 - g)/(Q Y)) >= 0. Several are tested by their gain: |g| < |1 + sum of L Q|.
    """

    network: Network
    gradients: tuple[Gradient, ...]
    responses: tuple[Mapping[str, Rat], ...]
    region: Region
    own: Rat | None = None

    def loss(self, loop: int, form: Rat) -> Rat:
        """Q: how much one new infection takes from a linear form."""
        return -_response(form, self.responses[loop])

    def infectivity(self, loop: int) -> dict[str, Rat]:
        """g, for each state that this loop fills and that raises an incidence."""
        raising = {state for gradient in self.gradients for state in gradient.gains}
        return {x: y / y.subs({S: 0}) for x, y in self.responses[loop].items() if y and x in raising}

    @cached_property
    def tests(self) -> tuple[AxisTest, ...]:
        return tuple(self._by_gain() if self.own is None else self._by_phase(self.own))

    @property
    def holds(self) -> bool:
        """Whether every test is proved."""
        return all(test.proof for test in self.tests)

    def crossings(self) -> Iterator[tuple[Rat, Rat]]:
        """For each failed test of phase, Im((1 - g)/Q) on the axis, and the weight w of that g.

        Where the first turns negative and the second is near 1, some L puts a root on the axis.
        """
        for test in (x for x in self.tests if x.kind == "phase" and not x.proof):
            loss = self.loss(0, self.gradients[0].carriers[test.carrier][1])
            ratio = (1 - self.infectivity(0)[test.state]) / loss / Rat.symbol(S)
            yield (
                _on_axis(ratio.numerator, ratio.denominator),
                Rat.symbol(test.state) * self.gradients[0].gains[test.state],
            )

    def _by_phase(self, own: Rat) -> Iterator[AxisTest]:
        yield AxisTest("multiplier", own.numerator, own.denominator, self.region)
        for place, (_, form) in enumerate(self.gradients[0].carriers):
            kept = self.loss(0, form) / own
            yield AxisTest("loss", kept.numerator, kept.denominator, self.region, 0, place)
            for state, g in self.infectivity(0).items():
                ratio = (1 - g) / kept
                yield AxisTest("phase", ratio.numerator, ratio.denominator, self.region, 0, place, state)

    def _by_gain(self) -> Iterator[AxisTest]:
        for loop, gradient in enumerate(self.gradients):
            losses = {f"L'{k}": self.loss(loop, form) for k, (_, form) in enumerate(gradient.carriers)}
            damping = 1 + total(Rat.symbol(name) * loss for name, loss in losses.items())
            for state, g in self.infectivity(loop).items():
                ratio = damping / g
                yield AxisTest("gain", ratio.numerator, ratio.denominator, self.region, loop, 0, state)


def feedback(system: System, states: Sequence[str], zero: Collection[str]) -> Feedback | None:
    """The loops of a block where the states in `zero` vanish and no others do; None if it has no such form.

    The result proves stability only if it `holds`.
    """
    found, region = network(system, states, zero), system.region
    if found is None or not is_stable(found, states, region):
        return None
    shifted = matrices.subtract(matrices.mapped(matrices.identity(len(states)), Rat.symbol(S).__mul__), found.matrix)

    def resolved(vector: Sequence[Rat]) -> dict[str, Rat]:
        return {x: y for x, [y] in zip(states, matrices.solve(shifted, [[entry] for entry in vector]))}

    responses = tuple(resolved(found.column(loop.entry)) for loop in found.loops)
    inside = system.with_states(region, [state for state in system.states if state not in zero])
    try:
        gradients = tuple(_gradient(system, inside, found, loop, responses) for loop in found.loops)
        if not all(gradients) or not _is_subcritical(inside, found, [*filter(None, gradients)], responses):
            return None
    except Undefined:
        return None
    parts = found, tuple(filter(None, gradients)), responses, region
    if len(gradients) > 1:
        return Feedback(*parts)
    carrier = parts[1][0].carriers[0][1]
    plain = Feedback(*parts, own=-_response(carrier, responses[0]))
    if carrier.size > 1 or plain.holds:
        return plain
    return Feedback(*parts, own=_response(carrier, resolved(found.column({carrier.variables[0]: ONE}))))


def _response(form: Rat, response: Mapping[str, Rat]) -> Rat:
    return total(form.diff(state) * value for state, value in response.items())


def _has(region: Region, value: Rat, signs: Signs) -> bool:
    return prove(region, Relation(value, signs), limits.SIDE_QUESTION, cheap=True) is not None


def _gradient(
    system: System, region: Region, found: Network, loop: Loop, responses: Sequence[Mapping[str, Rat]]
) -> Gradient | None:
    """Differentiate with a total N below the bar, and a remainder such as N - I above it, as variables of their own."""
    states, incidence = found.states, loop.incidence
    uninfected = [state for state in states if state not in system.infected]
    linear = [(x, power) for x, power in incidence.factors[1] if x.size > 1 and _is_linear(x, states)]
    totals = [x for x, power in linear if power == -1 and len(x.symbols & {*states}) > 1 and x.uses(uninfected)]
    remainders = [x for x, power in linear if power == 1 and not _has(region, x, POSITIVE)]
    named = dict(zip([_TOTAL], totals))
    for factor in remainders[:1]:
        named[_REMAINDER] = factor if region.sign(factor.diff(min(factor.symbols & {*states}))) == NEGATIVE else -factor
    opened = incidence * named.get(_TOTAL, ONE) / named.get(_REMAINDER, ONE)
    opened = reduce(lambda x, name: x * Rat.symbol(name) ** (-1 if name == _TOTAL else 1), named, opened)
    forms = {x: Rat.symbol(x) for x in uninfected} | {x: y for x, y in named.items() if x == _REMAINDER}
    carriers = [(opened.diff(name).subs(named), form) for name, form in forms.items() if name in opened.symbols]
    neutral = [(opened.diff(_TOTAL).subs(named), totals[0])] if totals else []
    if len(carriers) != 1:
        return None
    if neutral and any(not region.is_zero(_response(totals[0], response)) for response in responses):
        [(slope, form)], (thinning, whole) = carriers, neutral.pop()
        if not (share := whole.diff(min(form.symbols & {*states}))):
            return None
        carriers = [(slope + thinning * share, form), (-thinning * share, form - whole / share)]
    own = responses[found.loops.index(loop)]
    others = [response for response in responses if response is not own]
    if not all(_has(region, slope, POSITIVE) for slope, _ in carriers):
        return None
    if any(not region.is_zero(_response(form, response)) for _, form in carriers for response in others):
        return None
    gains = {x: (opened.diff(x) / opened).subs(named) for x in states if x in opened.symbols and x not in uninfected}
    if _has(region, incidence, POSITIVE):
        return Gradient(tuple(carriers), tuple(neutral), gains, None)
    unfed = _without_incidence(found)
    filled = (x for x in states if not unfed[x] and not any(response[x] for response in others))
    state = next((x for x in filled if _has(region, own[x].subs({S: 0}), POSITIVE)), None)
    return Gradient(tuple(carriers), tuple(neutral), gains, state) if state else None


def _is_linear(value: Rat, states: Sequence[str]) -> bool:
    return value.uses(states) and not any(value.diff(state).uses(states) for state in states)


def _without_incidence(found: Network) -> dict[str, Rat]:
    solved = matrices.solve(found.matrix, [[-supply] for supply in found.supply])
    return {state: value for state, [value] in zip(found.states, solved)}


def _is_subcritical(
    region: Region, found: Network, gradients: Sequence[Gradient], responses: Sequence[Mapping[str, Rat]]
) -> bool:
    """Whether the weights w are not negative and sum to 1 at most: each incidence rises, and is sublinear."""
    raising, unfed = {state for gradient in gradients for state in gradient.gains}, _without_incidence(found)
    filled = (response[state].subs({S: 0}) for response in responses for state in raising if response[state])
    gains = [gain for gradient in gradients for gain in gradient.gains.values()]
    spare = [1 - total(Rat.symbol(x) * gain for x, gain in gradient.gains.items()) for gradient in gradients]
    fed = all(any(response[state] for state in raising) for response in responses)
    nonnegative = all(_has(region, x, NONNEGATIVE) for x in (*gains, *spare, *(unfed[state] for state in raising)))
    return fed and nonnegative and all(_has(region, x, POSITIVE) for x in filled)


def _on_axis(first: Rat, second: Rat) -> Rat:
    """The real part of first(s)*second(-s) at s = i*omega, for two polynomials."""
    w = Rat.symbol(SQUARED_FREQUENCY)

    def part(value: Rat, parity: int) -> Rat:
        return reduce(lambda sum_, c: c - sum_ * w, reversed(value.coefficients(S)[parity::2]), ZERO)

    return part(first, 0) * part(second, 0) + w * part(first, 1) * part(second, 1)
