"""Stability of a block of the Jacobian from its feedback loops, at every equilibrium with given zero states.

The block's equations are x' = A(x - x0) + sum of u_j*phi_j with a stable A. Put r_j(s) = (s - A)^(-1) u_j, so that
x = x0 + sum of phi_j*r_j(0) at rest. Let the gradient of phi_j act on r_i as phi_j*(sum of gain_k*r_ik), less the sum
of L_m*Q_m(s) if i = j. Scale the gradients by t in (0, 1]. An eigenvalue s on the imaginary axis then gives numbers
Z_j, not all 0, with

    (1 + sum of t*L_m*Q_m(s)) Z_j = sum of w_jik*g_ik(s)*Z_i,   g_ik = r_ik/r_ik(0),   w_jik = t*gain_jk*phi_i*r_ik(0).

The weights of each j are not negative and sum to 1 at most. The tests rule such numbers out for all L > 0, so no
eigenvalue meets the axis on the way from A to the Jacobian.

Functions of s are compared at a large real s, where their denominators do not vanish, and so are equal everywhere.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stability.notation import Node
from stability.verify.chart import NONZERO, POSITIVE, ZERO
from stability.verify.document import Data
from stability.verify.formulas import Differentiated
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import check_stable
from stability.verify.within import kept_states, tied_states

Polynomial = list[Quotient]  # in s, lowest power first


@dataclass(frozen=True)
class _Loop:
    """One incidence: its record, its value, and its response r by state, as a function of s and at s = 0."""

    written: Data
    incidence: Differentiated
    entry: dict[str, Quotient]
    response: dict[str, Quotient]
    at_rest: dict[str, Quotient]


def check_loops(outer: Premises, point: Mapping[str, Quotient], states: list[str], proof: Data) -> None:
    """Check that the block of these states is stable at the equilibrium `point`, of which only the signs are used."""
    require(not outer.discrete, "it needs a flow")
    zero = [state for state in outer.states if not point[state]]
    require(not set(zero) & set(states), "its states must be positive")
    for state in outer.states:
        outer.chart.expect(point[state], "zero" if state in zero else "positive", state)
    # The proof has a chart of its own, which knows the parameters but nothing of the equilibrium.
    variables = {x: sign for x, sign in outer.theorem["variables"].items() if x not in outer.states}
    lemma = proof | {"variables": variables, "given": [], "within": outer.theorem["within"]}
    room = 2 + sum(len(loop["carriers"]) for loop in proof["incidences"])
    premises = Premises(outer.model, lemma, outer.arithmetic.deadline, room)
    premises.enter()
    _Checker(premises, states, zero).check()
    outer.taken_on_trust |= premises.taken_on_trust


class _Checker:
    """The loops of one block, at arbitrary positive values of the states that are not zero."""

    def __init__(self, premises: Premises, states: list[str], zero: list[str]) -> None:
        self.premises, self.states, self.proof = premises, states, premises.theorem
        self.chart, self.total, self.zero = premises.chart, premises.arithmetic.total, premises.arithmetic.number(0)
        self.values = {x: self.zero if x in zero else self.chart.variable(POSITIVE) for x in kept_states(premises)}
        kept = {x: Differentiated(y) for x, y in self.values.items()}
        kept |= premises.moving({state: self.values[state] for state in states})
        tied = tied_states(premises, kept)
        for state, jet in tied.items():
            self.chart.assume(jet.value, ZERO if state in zero else POSITIVE)
        self.sides, self.scope = premises.field(kept | tied), premises.scope(kept)
        self.held = premises.scope({x: y for x, y in kept.items() if x not in states})
        self.s, self.frequency = self.chart.variable(POSITIVE), self.chart.variable(POSITIVE)

    def check(self) -> None:
        premises, states = self.premises, self.states
        matrix = premises.matrix(self.proof["linear"]["matrix"], states)
        with step("the linear flow"):
            check_stable(premises, matrix, states, self.proof["linear"])
        loops = [self._loop(written) for written in self.proof["incidences"]]
        require(loops and set(self.proof["unfed"]) == set(states), "it needs an incidence, and x0 for each state")
        unfed = {x: premises.evaluator.jet(node, self.held).value for x, node in self.proof["unfed"].items()}
        for state, row in zip(states, matrix):
            parts = [a * (self.values[x] - unfed[x]) for x, a in zip(states, row) if a]
            parts += [loop.entry[state] * loop.incidence.value for loop in loops]
            same = self.chart.is_zero(self.total(parts) - self.sides[state].value)
            require(same, f"the network does not give the equation of {state}")
            for loop in loops:
                carried = self.total(a * loop.response[x] for x, a in zip(states, row))
                solves = self.chart.is_zero(self.s * loop.response[state] - carried - loop.entry[state])
                require(solves, f"a response does not solve the linear equation of {state}")
        raising = [x for x in states if any(x in loop.written["gains"] for loop in loops)]
        for state in raising:
            self.chart.expect(unfed[state], "nonnegative", f"{state} without the incidences")
        for number, loop in enumerate(loops, 1):
            with step(f"incidence {number}"):
                self._check_positive(loop, loops, unfed)
                losses, scaled = self._losses(loop, loops), {}
                for state in (x for x in raising if loop.response[x]):
                    self.chart.expect(loop.at_rest[state], "positive", f"what it adds to {state} at rest")
                    scaled[state] = loop.response[state] * loop.at_rest[state] ** -1
                require(scaled and losses, "it needs a carrier, and must fill a state that raises an incidence")
                if "multiplier" in self.proof:
                    require(len(loops) == 1, "the test of phase is for a single loop")
                    self._check_phase(loop.written["carriers"], losses, scaled)
                else:
                    self._check_gain(loop.written, losses, scaled)

    def _loop(self, written: Data) -> _Loop:
        require({*written["response"], *written["gains"]} <= set(self.states), "a state is not in the block")
        response, at_rest = dict.fromkeys(self.states, self.zero), dict.fromkeys(self.states, self.zero)
        for state, ratio in written["response"].items():
            above, below = self._ratio(ratio)
            self.chart.expect(below[0], "nonzero", f"the denominator of the response of {state}")
            response[state], at_rest[state] = self._at(above) * self._at(below) ** -1, above[0] * below[0] ** -1
        incidence = self.premises.evaluator.jet(written["rate"], self.scope)
        return _Loop(written, incidence, self.premises.vector(written["entry"], self.states), response, at_rest)

    def _check_positive(self, loop: _Loop, loops: list[_Loop], unfed: Mapping[str, Quotient]) -> None:
        """An incidence is positive at rest by its formula, or because it alone fills a state."""
        if (state := loop.written.get("fills")) is None:
            self.chart.expect(loop.incidence.value, "positive", "its rate")
            return
        alone = state in unfed and not unfed[state] and not any(x.at_rest[state] for x in loops if x is not loop)
        require(alone, f"it is not the only source of {state}")
        self.chart.expect(loop.at_rest[state], "positive", f"what it adds to {state} at rest")

    def _losses(self, loop: _Loop, loops: list[_Loop]) -> list[Quotient]:
        """Each Q, once the gradient is shown to act on the responses as it must."""
        chart, jet = self.chart, self.premises.evaluator.jet
        gains = {state: jet(node, self.scope).value for state, node in loop.written["gains"].items()}
        for state, gain in gains.items():
            chart.expect(gain, "nonnegative", f"the gain of {state}")
        spare = -self.total(self.values[state] * gain for state, gain in gains.items()) + 1
        chart.expect(spare, "nonnegative", "what it lacks of rising in proportion")
        rest = {x: loop.incidence.slope(x) - loop.incidence.value * gains.get(x, 0) for x in self.states}
        own, losses = dict(rest), []
        for carrier in loop.written["carriers"]:
            chart.expect(force := jet(carrier["force"], self.scope).value, "positive", "a force of infection")
            form = self.premises.vector(carrier["form"], self.states)
            losses.append(-self.total(form[x] * loop.response[x] for x in self.states))
            own = {x: own[x] - force * form[x] for x in self.states}
        for other in loops:
            left = self.total((own if other is loop else rest)[x] * other.response[x] for x in self.states)
            require(chart.is_zero(left), "the carriers and gains do not give its gradient")
        return losses

    def _check_phase(self, carriers: list[Data], losses: list[Quotient], scaled: Mapping[str, Quotient]) -> None:
        """Re Y > 0, Re(QY) > 0 and Re((1 - g)/(QY)) >= 0: times the conjugate of QY, the terms cannot sum to 0."""
        multiplier = self._real_part(self.proof["multiplier"], "the multiplier", strict=True)
        for carrier, loss in zip(carriers, losses):
            require("loss" in carrier and set(carrier.get("phases", ())) == set(scaled), "a test of phase is missing")
            kept = self._real_part(carrier["loss"], "the loss", strict=True)
            require(self.chart.is_zero(kept - loss * multiplier), "the test of the loss is not about Q*Y")
            for state, g in scaled.items():
                ratio = self._real_part(carrier["phases"][state], f"the phase of {state}", strict=False)
                require(self.chart.is_zero(ratio * kept + g - 1), f"the test of {state} is not about (1 - g)/(Q*Y)")

    def _check_gain(self, written: Data, losses: list[Quotient], scaled: Mapping[str, Quotient]) -> None:
        """|g| < |1 + sum of L*Q|, with both sides times one polynomial: the largest (1 + sum of L*Q)*Z is too large."""
        require(set(written.get("margins", ())) == set(scaled), "a test of gain is missing")
        forces = [self.chart.variable(POSITIVE) for _ in losses]
        names = {x["name"]: Differentiated(force) for x, force in zip(written["carriers"], forces) if "name" in x}
        for state, g in scaled.items():
            test = written["margins"][state]
            common, below, *parts = map(self._polynomial, (test["common"], test["response"], *test["losses"]))
            gaps = (self._at(x) - self._at(common) * y for x, y in zip([below, *parts], [g, *losses]))
            same = len(parts) == len(losses) and all(map(self.chart.is_zero, gaps))
            require(same, f"the test of {state} is not about g and Q")
            terms = [common, *([force * x for x in part] for force, part in zip(forces, parts))]
            above = [self.total(x[k] for x in terms if k < len(x)) for k in range(max(map(len, terms)))]
            margin = self._on_axis(above, above) - self._on_axis(below, below)
            self._expect(margin, above[0] ** 2 - below[0] ** 2, test, f"the margin of {state}", names)

    def _real_part(self, test: Data, what: str, strict: bool) -> Quotient:
        """A function of s, once its real part on the axis is shown to be positive, or not negative."""
        above, below = self._ratio(test)
        self._expect(self._on_axis(above, below), above[0] * below[0] if strict else None, test, what, {})
        return self._at(above) * self._at(below) ** -1

    def _expect(
        self, value: Quotient, at_zero: Quotient | None, test: Data, what: str, names: Mapping[str, Differentiated]
    ) -> None:
        """A strict sign is needed at the frequency 0 too; one that is not strict holds there by continuity."""
        names = {**names, self.proof["frequency"]: Differentiated(self.frequency)}
        sign = "nonnegative" if at_zero is None else "positive"
        self.premises.expect(value, sign, f"{what} on the axis", test.get("squares"), names)
        if at_zero is not None:
            self.premises.expect(at_zero, sign, f"{what} at 0", test.get("squares_at_0"), names)

    def _polynomial(self, nodes: Sequence[Node]) -> Polynomial:
        return [*map(self.premises.value, reversed(nodes))] or [self.zero]

    def _ratio(self, written: Data) -> tuple[Polynomial, Polynomial]:
        above, below = self._polynomial(written["above"]), self._polynomial(written["below"])
        require(any(self.chart.has(x, NONZERO) for x in reversed(below)), "a denominator may vanish for every s")
        return above, below

    def _at(self, polynomial: Polynomial) -> Quotient:
        return self.total(x * self.s**power for power, x in enumerate(polynomial))

    def _on_axis(self, first: Polynomial, second: Polynomial) -> Quotient:
        """The real part of one polynomial times the conjugate of another, where s^2 is minus the `frequency`."""
        pairs = ((i, a, j, b) for i, a in enumerate(first) for j, b in enumerate(second) if (i + j) % 2 == 0)
        return self.total(a * b * (-1) ** j * (-self.frequency) ** ((i + j) // 2) for i, a, j, b in pairs)
