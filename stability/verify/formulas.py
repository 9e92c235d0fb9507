"""The value of a formula at the chart's point, with its derivatives. No formula is taken to have a value unproved."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from stability.notation import Node, text
from stability.notation.tree import Call, Compare, Logic, Name, Number, Power, Product, Sum
from stability.verify.chart import NEGATIVE, POSITIVE, SIGNS, Chart
from stability.verify.outcome import NotCheckable, Rejected, require
from stability.verify.quotients import Quotient

_RELATIONS = {">": "positive", ">=": "nonnegative", "<": "negative", "<=": "nonpositive", "==": "zero", "!=": "nonzero"}


@dataclass(frozen=True)
class Differentiated:
    """A value, and its partial derivatives by the states that it depends on."""

    value: Quotient
    slopes: Mapping[str, Quotient] = field(default_factory=dict)

    def slope(self, state: str) -> Quotient:
        """The partial derivative by one state."""
        return self.slopes.get(state, self.value * 0)


Scope = Callable[[str], Differentiated]
Allowed = Literal["nothing", "quotients", "tangents"]


class Evaluator:
    """Evaluates formulas on a chart, with forward-mode differentiation.

    `unknown` holds the variables that stand for what the bounds on an exponential of a state leave open.
    """

    def __init__(self, chart: Chart) -> None:
        self.chart, self.arithmetic = chart, chart.arithmetic
        self.unknown, self._assuming = set[int](), False
        self._allowed: Allowed | None = None
        self._calls: list[tuple[str, Quotient, Quotient]] = []

    @contextmanager
    def assuming(self) -> Iterator[None]:
        """A context in which denominators and roots are assumed to have values, and not proved to.

        That is right for a hypothesis, which is met only where its formulas have values.
        """
        self._assuming = True
        yield
        self._assuming = False

    @contextmanager
    def allowing(self, allowed: Allowed) -> Iterator[None]:
        """A context that refuses roots of states, and exponentials of states unless they are bounded in this way.

        For u > 0, "quotients" say that exp(u) > 1 + u, and "tangents" that 1 - u < exp(-u) < 1.
        """
        self._allowed = allowed
        yield
        self._allowed = None

    def assume(self, condition: Node, scope: Scope) -> None:
        """Add a condition's comparisons to the chart's facts. "or" and "not" are passed over: less is safe."""
        match condition:
            case Logic("and", parts):
                for part in parts:
                    self.assume(part, scope)
            case Compare(parts, operators):
                with self.assuming():
                    values = [self.jet(part, scope).value for part in parts]
                for left, right, operator in zip(values, values[1:], operators):
                    self.chart.assume(left - right, SIGNS[_RELATIONS[operator]])

    def follows(self, condition: Node, scope: Scope) -> bool:
        """Whether one comparison can be shown."""
        if not isinstance(condition, Compare) or len(condition.operators) > 1:
            return False
        try:
            left, right = (self.jet(part, scope).value for part in condition.parts)
        except Rejected:
            return False
        return self.chart.has(left - right, SIGNS[_RELATIONS[condition.operators[0]]])

    def jet(self, node: Node, scope: Scope) -> Differentiated:
        """The value of a formula and its first derivatives."""
        one = self.arithmetic.number(1)
        match node:
            case Number():
                return Differentiated(self.arithmetic.number(node.value))
            case Name(name):
                return scope(name)
            case Sum(parts, signs):
                terms = [(self.jet(part, scope), one * sign) for part, sign in zip(parts, signs)]
                return self._chained(self.arithmetic.total(term.value * sign for term, sign in terms), *terms)
            case Product(parts, powers):
                result = Differentiated(one)
                for part, power in zip(parts, powers):
                    other = self._raised(self.jet(part, scope), power, part)
                    result = self._chained(result.value * other.value, (result, other.value), (other, result.value))
                return result
            case Power((base, exponent)):
                order = self.jet(exponent, scope)
                if not order.slopes and not order.value.factors and order.value.constant.denominator <= 2:
                    top, bottom = order.value.constant.as_integer_ratio()
                    return self._raised(self.jet(base if bottom == 1 else Call("sqrt", (base,)), scope), top, base)
            case Call("sqrt" | "exp" as function, (argument,)):
                return self._called(function, self.jet(argument, scope), argument)
        raise NotCheckable(f"the checker has no rule for {text(node)}")

    def _chained(self, value: Quotient, *inputs: tuple[Differentiated, Quotient]) -> Differentiated:
        """The chain rule, from the derivative of the value by each input."""
        states = dict.fromkeys(state for inner, _ in inputs for state in inner.slopes)
        total = self.arithmetic.total
        slopes = {x: total(jet.slopes[x] * by for jet, by in inputs if x in jet.slopes) for x in states}
        return Differentiated(value, slopes)

    def _need(self, value: Quotient, sign: str, node: Node) -> None:
        if self._assuming:
            self.chart.assume(value, SIGNS[sign])
        elif not self.chart.has(value, SIGNS[sign]):
            self.chart.expect(value, sign, text(node))

    def _raised(self, base: Differentiated, power: int, node: Node) -> Differentiated:
        if power < 0:
            require(not (self._assuming and base.slopes), f"a hypothesis divides by {text(node)}, which moves")
            self._need(base.value, "nonzero", node)
        if power == 1 or not (power and base.slopes):
            return base if power == 1 else Differentiated(base.value**power)
        return self._chained(base.value**power, (base, base.value ** (power - 1) * power))

    def _called(self, function: str, inner: Differentiated, node: Node) -> Differentiated:
        signed = function == "exp" and self.chart.sign(inner.value) in (POSITIVE, NEGATIVE)
        if inner.slopes and self._allowed and (self._allowed == "nothing" or not signed):
            raise NotCheckable(f"the checker cannot bound {function}({text(node)})")
        if function == "sqrt":
            self._need(inner.value, "nonnegative", node)
            if inner.slopes:
                self.chart.expect(inner.value, "positive", text(node))
        value = self._variable_for("tangent" if inner.slopes and self._allowed == "tangents" else function, inner.value)
        if not inner.slopes:
            return Differentiated(value)
        if self._allowed:
            written, argument = map(self.chart.without_abbreviations, (value, inner.value))
            self.unknown |= written.variables - argument.variables
        return self._chained(value, (inner, value if function == "exp" else (value * 2) ** -1))

    def _variable_for(self, function: str, argument: Quotient) -> Quotient:
        chart = self.chart
        if chart.is_zero(argument):
            return self.arithmetic.number(int(function != "sqrt"))
        if function == "sqrt" and chart.is_zero(argument - 1):
            return self.arithmetic.number(1)
        for earlier, its_argument, value in self._calls:
            if earlier == function and chart.is_zero(argument - its_argument):
                return value
        if function == "sqrt":
            value = chart.root(argument)
        elif function == "tangent":
            # For u > 0, exp(-u) = 1 - u/(1 + v) with some v > 0.
            sign = min(chart.sign(argument))
            value = chart.abbreviation(argument * -sign * (chart.variable(POSITIVE) + 1) ** -1 + 1)
            chart.assume(value, POSITIVE)
            value **= -sign
        elif (side := chart.sign(argument)) in (POSITIVE, NEGATIVE):
            # For x > 0, exp(x) = 1 + x + w with some w > 0.
            value = chart.abbreviation((argument * min(side) + 1 + chart.variable(POSITIVE)) ** min(side))
        else:
            value = chart.variable(POSITIVE)
        self._calls.append((function, argument, value))
        return value
