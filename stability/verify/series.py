"""Taylor series of the model's right-hand sides along a curve, cut off after a fixed number of terms."""

from collections.abc import Mapping
from fractions import Fraction

from stability.notation import Node, text
from stability.notation.tree import Call, Name, Number, Power, Product, Sum
from stability.verify.formulas import Differentiated
from stability.verify.outcome import NotCheckable, require
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient

Series = list[Quotient]  # lowest power first


class Expansion:
    """Formulas as series of one `length`, where the states are the given `curve`."""

    def __init__(self, premises: Premises, length: int, curve: Mapping[str, Series]) -> None:
        self.premises, self.length, self.arithmetic = premises, length, premises.arithmetic
        self.known = {name: self.padded([premises.constant(name).value]) for name in premises.model["parameters"]}
        self.known |= {state: self.padded(series) for state, series in curve.items()}

    def padded(self, series: Series) -> Series:
        """A polynomial as a series."""
        return [*series, *[self.arithmetic.number(0)] * self.length][: self.length]

    def times(self, first: Series, second: Series) -> Series:
        """The product of two series."""
        return [self.arithmetic.total(first[j] * second[k - j] for j in range(k + 1)) for k in range(self.length)]

    def composed(self, outer: Series, inner: Series) -> Series:
        """A polynomial at a series."""
        found = self.padded([])
        for coefficient in reversed(outer):
            found = self.times(found, inner)
            found[0] += coefficient
        return found

    def of(self, node: Node) -> Series:
        """The series of a formula of the model, which is known to have derivatives at the start of the curve."""
        match node:
            case Number():
                return self.padded([self.arithmetic.number(node.value)])
            case Name(name):
                if name not in self.known:
                    require(name in self.premises.model["definitions"], f"{name} has no meaning in the model")
                    self.known[name] = self.of(self.premises.model["definitions"][name])
                return self.known[name]
            case Sum(parts, signs):
                terms = ([x * sign for x in self.of(part)] for part, sign in zip(parts, signs))
                return [self.arithmetic.total(column) for column in zip(*terms)]
            case Product(parts, powers):
                found = self.padded([self.arithmetic.number(1)])
                for part, power in zip(parts, powers):
                    found = self.times(found, self._raised(self.of(part), Fraction(power)))
                return found
            case Power((base, exponent)) if not any((order := self.of(exponent))[1:]) and not order[0].factors:
                return self._raised(self.of(base), order[0].constant)
            case Call("sqrt", (argument,)):
                return self._raised(self.of(argument), Fraction(1, 2))
            case Call("exp", (argument,)):
                start, *rest = self.of(argument)
                terms_of_exp = [self._value("exp", start)]
                for k in range(1, self.length):
                    terms_of_exp.append(terms_of_exp[-1] * self.arithmetic.number(Fraction(1, k)))
                return self.composed(terms_of_exp, [start * 0, *rest])
        raise NotCheckable(f"the checker has no rule for {text(node)}")

    def _raised(self, base: Series, power: Fraction) -> Series:
        """By the binomial series, which for a whole power that is not negative ends by itself."""
        if power == 1:
            return base
        (start, *rest), terms, binomial = base, [], Fraction(1)
        require(power.denominator <= 2, "only square roots have a series here")
        root = start if power.denominator == 1 else self._value("sqrt", start)
        for k in range(self.length if any(rest) else 1):
            if binomial:
                terms.append(root ** int((power - k) * power.denominator) * self.arithmetic.number(binomial))
            binomial *= (power - k) / (k + 1)
        return self.composed(terms, [start * 0, *rest])

    def _value(self, function: str, argument: Quotient) -> Quotient:
        return self.premises.evaluator.jet(Call(function, (Name("x"),)), lambda _: Differentiated(argument)).value
