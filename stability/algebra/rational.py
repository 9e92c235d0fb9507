"""Exact rational functions in named variables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import compress
from typing import Any, Generic, Self, TypeVar

from flint import fmpq
from flint.utils.flint_exceptions import DomainError

from stability import limits
from stability.algebra.budget import interruptible, spend
from stability.algebra.ring import CACHED_RINGS, Poly, Ring, ring_of, union
from stability.errors import Undefined

_LONG_NUMBER = 20_000  # bits past which Python's gcd, which is quadratic, is charged for
_CUBED_DEGREE = 100  # for one unit of work in factoring; x^5000 - c has two terms, and takes eight seconds
_FACTOR_IN_PLACE = 20_000  # terms times degree; a larger one is factored in a child process, which can be stopped
_GCD_IN_PLACE = 20_000_000  # likewise for a gcd, in terms times terms
_LOPSIDED = 40  # past this ratio of terms, dividing by the shorter one's factors is quicker than a gcd
_TRIED_DIVISOR = 1000  # terms of that shorter one, which must be factored
_OPERATION = 100  # the cost of any operation, in products of terms; ten million take about a second
_SUBSTITUTION = 400  # likewise of setting up a substitution or a factorisation
_COST_OF_A_TERM = 40  # of handing one to Python
_SPARE_VARIABLES = 16  # unused ones that a ring may keep
_NOUGHT = fmpq(0)
_COST_OF_A_NAME = 200  # for each term written into an atom's text
Monomial = dict[str, int]
T = TypeVar("T")


class _cached(Generic[T]):  # noqa: N801
    """`functools.cached_property` without the lock of Python 3.11, which costs as much as a small product."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, owner: object, kind: type | None = None) -> T:
        if owner is None:
            return self  # type: ignore[return-value]
        value = owner.__dict__[self.name] = self.compute(owner)
        return value


def fraction(value: fmpq) -> Fraction:
    """FLINT's rational number as Python's."""
    if (bits := value.height_bits()) > _LONG_NUMBER:
        spend(bits**2 // _LONG_NUMBER)
    return Fraction(int(value.p), int(value.q))


def exact(value: Fraction | int) -> fmpq:
    """Python's rational number as FLINT's."""
    return fmpq(value) if type(value) is int else fmpq(value.numerator, value.denominator)


class Atom(str):
    """A variable that stands for a function of rational functions, such as exp(-beta*I). Its text identifies it.

    Atoms are made in `algebra.functions`, whose subclass knows the rules of each function.
    """

    function: str
    arguments: tuple[Rat, ...]
    at: Callable[..., Rat]  # the same function of other arguments
    diff: Callable[[str], Rat]  # the partial derivative by a name

    def __new__(cls, function: str, arguments: tuple[Rat, ...]) -> Self:
        spend(_COST_OF_A_NAME * sum(argument.size for argument in arguments))
        atom = super().__new__(cls, f"{function}({', '.join(map(str, arguments))})")
        atom.function, atom.arguments = function, arguments
        return atom

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.function, self.arguments)


class Rat:
    """A quotient of coprime polynomials with a monic denominator. Square roots appear to the first power only.

    >>> x, y = Rat.symbol("x"), Rat.symbol("y")
    >>> (x**2 - y**2) / (x - y)
    x + y
    """

    def __init__(self, ring: Ring, top: Poly, bottom: Poly | None = None) -> None:
        self.ring, self.top, self.bottom = ring, top, ring.one if bottom is None else bottom

    @staticmethod
    @lru_cache(maxsize=CACHED_RINGS, typed=True)
    def symbol(name: str) -> Rat:
        """The variable of this name."""
        ring = ring_of([name])
        return Rat(ring, ring.context.gen(0))

    @staticmethod
    def of(value: Rat | Fraction | int) -> Rat:
        """A number as a rational function; one that is already so is returned as it is."""
        if isinstance(value, Rat):
            return value
        return Rat(_CONSTANTS, _CONSTANTS.one * exact(value)) if value else ZERO

    @staticmethod
    def monomial(powers: Monomial, coefficient: Fraction | int = 1) -> Rat:
        """The coefficient times these powers of variables, which may be negative."""
        ring = ring_of(powers)
        above, below = (tuple(max(sign * powers[name], 0) for name in ring.names) for sign in (1, -1))
        return _finish(ring, ring.context.term(exact(coefficient), above), ring.context.term(1, below))

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self.ring.names, _pack(self.top), _pack(self.bottom))

    def within(self, ring: Ring) -> Rat:
        """The same function in another ring. Arithmetic within one ring needs no conversions."""
        if ring is self.ring:
            return self
        return Rat(ring, ring.adopt(self.top, self.ring), ring.adopt(self.bottom, self.ring))

    def _with(self, other: Rat | Fraction | int) -> tuple[Rat, Rat]:
        if not isinstance(other, Rat):
            return self, Rat(self.ring, self.ring.one * exact(other))
        if other.ring is self.ring:
            return self, other
        if not other.ring.names:
            return self, other.within(self.ring)
        ring = union(self.ring, other.ring)
        return self.within(ring), other.within(ring)

    def __add__(self, other: Rat | Fraction | int) -> Rat:
        if not other:
            return self
        if not self:
            return Rat.of(other)
        a, b = self._with(other)
        spend(_OPERATION + len(a.top) + len(b.top))
        if a.bottom == b.bottom:
            return quotient(a.ring, a.top + b.top, a.bottom)
        shared = _gcd(a.ring, a.bottom, b.bottom)
        left, right = (a.bottom, b.bottom) if shared.is_one() else (a.bottom / shared, b.bottom / shared)
        top, shared = _cancel(a.ring, _times(a.top, right) + _times(b.top, left), shared)
        return _finish(a.ring, top, _times(_times(left, right), shared))

    __radd__ = __add__

    def __neg__(self) -> Rat:
        negated = Rat(self.ring, -self.top, self.bottom)
        vars(negated).update((key, vars(self)[key]) for key in ("_degrees", "variables") if key in vars(self))
        return negated

    def __sub__(self, other: Rat | Fraction | int) -> Rat:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Rat:
        return -self + other

    def __mul__(self, other: Rat | Fraction | int) -> Rat:
        if not self or not other:
            return ZERO
        a, b = self._with(other)
        spend(_OPERATION)
        a_top, b_bottom = _cancel(a.ring, a.top, b.bottom)
        b_top, a_bottom = _cancel(a.ring, b.top, a.bottom)
        return _finish(a.ring, _times(a_top, b_top), _times(a_bottom, b_bottom))

    __rmul__ = __mul__

    def __truediv__(self, other: Rat | Fraction | int) -> Rat:
        return self * Rat.of(other) ** -1

    def __rtruediv__(self, other: Fraction | int) -> Rat:
        return self**-1 * other

    def __pow__(self, power: int) -> Rat:
        if power < 0:
            if not self:
                raise Undefined("division by zero")
            return _finish(self.ring, self.bottom, self.top) ** -power
        if power <= 1:
            return self if power else ONE
        spend(max(part.height_bits() for part in (self.top.coeffs() or [fmpq(0)])) // 64 * power)
        half = self ** (power // 2)
        square = _finish(half.ring, _times(half.top, half.top), _times(half.bottom, half.bottom))
        return square * self if power % 2 else square

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rat):
            if not isinstance(other, Fraction | int):
                return NotImplemented
            return self.is_constant and self._number == exact(other)
        if self.ring is not other.ring:
            if len(self.top) != len(other.top) or self._hash != other._hash or self.variables != other.variables:
                return False
            if not self:
                return True
            self, other = self._narrowest or self, other._narrowest or other
        return bool(self.top == other.top and self.bottom == other.bottom)

    @_cached
    def _narrowest(self) -> Rat | None:
        """The value in the ring of just its variables; None if it is there already."""
        return None if len(self.variables) == len(self.ring.names) else self.within(ring_of(self.variables))

    def __hash__(self) -> int:
        return self._hash

    @_cached
    def _hash(self) -> int:
        return hash((*self._degrees.items(), self.variables, len(self.top), len(self.bottom), int(self._number.p)))

    def __repr__(self) -> str:
        def written(part: Rat) -> str:
            terms = []
            for powers, coefficient in part.terms():
                factors = [name if power == 1 else f"{name}^{power}" for name, power in powers.items()]
                terms.append("*".join(factors if coefficient == 1 and factors else [str(exact(coefficient)), *factors]))
            return " + ".join(terms) or "0"

        return written(self) if self.is_polynomial else f"({written(self)})/({written(self.denominator)})"

    @_cached
    def variables(self) -> tuple[str, ...]:
        """The variables in use, atoms included."""
        if self.bottom.is_one():
            return tuple(self._degrees)
        return tuple(sorted({*self._degrees, *self.denominator._degrees}))

    @_cached
    def _degrees(self) -> Monomial:
        """The numerator's degree in each variable that it uses."""
        if self.top.is_constant():
            return {}
        degrees = self.top.degrees()
        return dict(zip(compress(self.ring.names, degrees), map(int, filter(None, degrees))))

    @_cached
    def atoms(self) -> tuple[Atom, ...]:
        """The atoms in use, without those nested in their arguments."""
        return tuple(name for name in self.variables if isinstance(name, Atom))

    @_cached
    def symbols(self) -> frozenset[str]:
        """The plain names it depends on, those inside atoms included."""
        inner = (argument.symbols for atom in self.atoms for argument in atom.arguments)
        return frozenset(self.variables).difference(self.atoms).union(*inner)

    def uses(self, names: Collection[str]) -> bool:
        """Whether it depends on any of these plain names, inside atoms or outside."""
        return any(map(names.__contains__, self.symbols))

    @_cached
    def is_constant(self) -> bool:
        return bool(self.top.is_constant() and self.bottom.is_one())

    @property
    def is_polynomial(self) -> bool:
        return bool(self.bottom.is_one())

    @property
    def leading(self) -> Fraction:
        """The numerator's leading coefficient: for a constant, its value."""
        return fraction(self.top.leading_coefficient()) if self else Fraction(0)

    @property
    def numerator(self) -> Rat:
        return self if self.is_polynomial else self._numerator

    @_cached
    def _numerator(self) -> Rat:
        return Rat(self.ring, self.top)

    @_cached
    def denominator(self) -> Rat:
        return Rat(self.ring, self.bottom)

    @property
    def size(self) -> int:
        """The number of terms."""
        return len(self.top) + len(self.bottom) - 1

    def primitive(self) -> Rat:
        """The numerator, scaled by a positive number to have coprime integer coefficients."""
        content = reduce(fmpq.gcd, self.top.coeffs(), _NOUGHT)
        return Rat(self.ring, self.top / content) if self and content != 1 else self.numerator

    def terms(self) -> Iterator[tuple[Monomial, Fraction]]:
        """The numerator's terms."""
        used = [(name, self.ring.index[name]) for name in self.variables]
        spend(len(self.top) * (_COST_OF_A_TERM + len(self.ring.names)))
        for exponents, coefficient in self.top.terms():
            yield {name: int(exponents[at]) for name, at in used if exponents[at]}, fraction(coefficient)

    def degree(self, name: str) -> int:
        """The numerator's degree in a variable."""
        return self._degrees.get(name, 0)

    def is_polynomial_in(self, name: str) -> bool:
        """Whether the name is absent from the denominator and from every atom."""
        hidden = any(name in argument.symbols for atom in self.atoms for argument in atom.arguments)
        return not hidden and (self.is_polynomial or not self.denominator.degree(name))

    def coefficients(self, name: str) -> list[Rat]:
        """The coefficients of a polynomial in `name`, lowest power first."""
        return [quotient(self.ring, part, self.bottom) for part in _split(self.ring, self.top, name)]

    def diff(self, name: str) -> Rat:
        """The partial derivative, by the chain rule through atoms."""
        if name not in self.symbols:
            return ZERO
        inner = (self._partial(atom) * atom.diff(name) for atom in self.atoms)
        return sum(inner, self._partial(name))

    def _partial(self, name: str) -> Rat:
        if name not in self.variables:
            return ZERO
        at = self.ring.index[name]
        above, below = self.top.derivative(at), self.bottom.derivative(at)
        if below.is_zero():
            return quotient(self.ring, above, self.bottom)
        top = _times(above, self.bottom) - _times(self.top, below)
        return quotient(self.ring, top, _times(self.bottom, self.bottom))

    def subs(self, values: Mapping[str, Rat | Fraction | int]) -> Rat:
        """The value with variables replaced, all at once. Raises Undefined where a denominator vanishes."""
        images = {name: Rat.of(values[name]) for name in self.variables if name in values}
        for atom in self.atoms:
            if atom not in images and any(argument.mentions(values) for argument in atom.arguments):
                images[atom] = atom.at(*(argument.subs(values) for argument in atom.arguments))
        if not images:
            return self
        moving = {name: image for name, image in images.items() if not image.is_constant}
        numbers = {name: image._number for name, image in images.items() if name not in moving}
        if len(numbers) == len(self.variables):
            return Rat(_CONSTANTS, _CONSTANTS.one * self.at(numbers))
        spend(_SUBSTITUTION + self.size)
        top, bottom = self.top, self.bottom
        if numbers:
            top, bottom = (part.subs({self.ring.index[x]: y for x, y in numbers.items()}) for part in (top, bottom))
        # A change of ring costs more than most arithmetic, so it is made once, and only if it is needed or pays.
        needed = {name for name in self.variables if name in moving or name not in images}
        needed.update(*(image.variables for image in moving.values()))
        fits = needed <= self.ring.index.keys() and len(self.ring.names) <= 2 * len(needed) + _SPARE_VARIABLES
        ring = self.ring if fits else ring_of(needed)
        moved = [(name, image.within(ring)) for name, image in moving.items()]
        degrees = [max(self.degree(name), self.denominator.degree(name)) for name in moving]
        top, bottom = ring.adopt(top, self.ring), ring.adopt(bottom, self.ring)
        if not bottom.is_one() or not all(image.is_polynomial for _, image in moved):
            bottom = _compose(ring, bottom, moved, degrees)
        return quotient(ring, _compose(ring, top, moved, degrees), bottom)

    def at(self, point: Mapping[str, fmpq]) -> fmpq:
        """The value at numbers for all its variables. Raises Undefined where the denominator vanishes."""
        spend(_OPERATION + self.size)
        numbers = [_NOUGHT] * len(self.ring.names)
        for name in self.variables:
            numbers[self.ring.index[name]] = point[name]
        if not (below := 1 if self.is_polynomial else self.bottom(*numbers)):
            raise Undefined("division by zero")
        return self.top(*numbers) / below

    @property
    def _number(self) -> fmpq:
        return self.top.leading_coefficient() if self else _NOUGHT

    def mentions(self, names: Collection[str]) -> bool:
        """Whether any of these names or atoms appears, at any depth."""
        inner = (argument for atom in self.atoms for argument in atom.arguments)
        return any(name in names for name in self.variables) or any(part.mentions(names) for part in inner)

    @_cached
    def factors(self) -> tuple[Fraction, tuple[tuple[Rat, int], ...]]:
        """A constant and polynomial factors with their powers. Very large factors may be left reducible."""
        return self._factored(limits.FACTORED_TERMS)

    @property
    def rough_factors(self) -> tuple[Fraction, tuple[tuple[Rat, int], ...]]:
        """The factors, with only the common monomial taken out of the numerator."""
        return self._factored(0)

    def _factored(self, largest: int) -> tuple[Fraction, tuple[tuple[Rat, int], ...]]:
        if not self:
            return Fraction(0), ()
        spend(_SUBSTITUTION)
        found = _factor(self.ring, self.top, largest)
        found += [(part, -power) for part, power in _factor(self.ring, self.bottom, limits.FACTORED_TERMS)]
        constant = self._number
        for part, power in found:
            constant /= part._number**power
        return fraction(constant), tuple(sorted(found, key=lambda pair: (pair[0].size, pair[0].variables, pair[1])))


def quotient(ring: Ring, top: Poly, bottom: Poly) -> Rat:
    """The quotient of two polynomials of a ring, in lowest terms. Raises Undefined if the second is zero."""
    if bottom.is_zero():
        raise Undefined("division by zero")
    return _finish(ring, *_cancel(ring, top, bottom))


def total(terms: Iterable[Rat]) -> Rat:
    """A sum taken in one ring, which is much faster than adding one by one when the terms are many."""
    parts = [term for term in terms if term]
    if len(parts) > 2:
        ring = ring_of(name for part in parts for name in part.ring.names)
        parts = [part.within(ring) for part in parts]
    while len(parts) > 1:
        parts = [sum(parts[start : start + 2], ZERO) for start in range(0, len(parts), 2)]
    return parts[0] if parts else ZERO


@lru_cache(maxsize=CACHED_RINGS)
def _square_roots(ring: Ring) -> tuple[Atom, ...]:
    return tuple(name for name in ring.names if isinstance(name, Atom) and name.function == "sqrt")


def _finish(ring: Ring, top: Poly, bottom: Poly) -> Rat:
    if top.is_zero():
        return ZERO
    for root in _square_roots(ring):
        at = ring.index[root]
        if top.degrees()[at] > 1 or bottom.degrees()[at] > 1:
            return _lowered(ring, top, root) / _lowered(ring, bottom, root)
    lead = bottom.leading_coefficient()
    return Rat(ring, top, bottom) if lead == 1 else Rat(ring, top / lead, bottom / lead)


def _lowered(ring: Ring, polynomial: Poly, root: Atom) -> Rat:
    parts = enumerate(_split(ring, polynomial, root))
    symbol, square = Rat.symbol(root), root.arguments[0]
    return total(_finish(ring, part, ring.one) * square ** (k // 2) * symbol ** (k % 2) for k, part in parts)


def _times(a: Poly, b: Poly) -> Poly:
    if (work := len(a) * len(b)) > _OPERATION:
        spend(work)
    return a if b.is_one() else a * b


def _gcd(ring: Ring, a: Poly, b: Poly) -> Poly:
    if a.is_one() or b.is_one():
        return ring.one
    a, b = (a, b) if len(a) >= len(b) else (b, a)
    if len(b) > 1:
        spend(20 * (len(a) + len(b)))
        if len(b) <= _TRIED_DIVISOR and len(a) > _LOPSIDED * len(b):
            return _gcd_by_trial(ring, a, b)
    if len(a) * len(b) > _GCD_IN_PLACE:
        spend(len(a) * len(b) // 20)
        return interruptible(lambda: Rat(ring, a.gcd(b))).within(ring).top
    return a.gcd(b)


def _gcd_by_trial(ring: Ring, long: Poly, short: Poly) -> Poly:
    shared = ring.one
    for factor, power in _factor(ring, short, len(short)):
        divisor = factor.within(ring).top
        with suppress(DomainError):  # FLINT's word that a division is not exact
            for _ in range(power):
                long, shared = long / divisor, shared * divisor
    return shared


def _cancel(ring: Ring, top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
    if bottom.is_constant() or top.is_constant():
        return top, bottom
    shared = _gcd(ring, top, bottom)
    return (top, bottom) if shared.is_one() else (top / shared, bottom / shared)


def _split(ring: Ring, polynomial: Poly, name: str) -> list[Poly]:
    if name not in ring.index:
        return [polynomial]
    variable, parts = ring.context.gen(ring.index[name]), []
    while True:
        spend(len(polynomial))
        polynomial, remainder = divmod(polynomial, variable)
        parts.append(remainder)
        if polynomial.is_zero():
            return parts


def _compose(ring: Ring, polynomial: Poly, images: list[tuple[str, Rat]], degrees: list[int]) -> Poly:
    """Horner's rule, with each image's denominator cleared to the given degree."""
    if not images or polynomial.is_zero():
        return polynomial
    image, parts = images[0][1], _split(ring, polynomial, images[0][0])
    result, scale = None, ring.one
    for power in range(degrees[0], -1, -1):
        result = _times(result, image.top) if result else None
        if power < len(parts) and parts[power]:
            term = _times(_compose(ring, parts[power], images[1:], degrees[1:]), scale)
            result = result + term if result else term
        scale = _times(scale, image.bottom) if power else scale
    return result or ring.one * 0


def _factor(ring: Ring, polynomial: Poly, largest: int) -> list[tuple[Rat, int]]:
    if polynomial.is_constant():
        return []
    content = polynomial.term_content()
    found = [(Rat.symbol(name), power) for name, power in Rat(ring, content)._degrees.items()]
    if len(polynomial) == 1:
        return found
    rest = Rat(ring, polynomial / content if found else polynomial)
    if len(ring.names) > 2 * len(rest.variables) + _SPARE_VARIABLES:
        rest = rest.within(ring_of(rest.variables))
    if rest.size > largest:
        return [*found, (_upright(rest), 1)]
    if (shared := _linear_content(rest)) is not None:
        irreducible = rest if shared.is_one() else Rat(rest.ring, rest.top / shared)
        return [*found, (_upright(irreducible), 1), *_factor(rest.ring, shared, largest)]

    def native() -> list[tuple[Rat, int]]:
        # Rational coefficients on purpose: python-flint's integer version overflows while sorting large factors.
        return [(Rat(rest.ring, part), int(power)) for part, power in rest.top.factor()[1]]

    spend(rest.size * len(rest.variables) * 20 + int(rest.top.total_degree()) ** 3 // _CUBED_DEGREE)
    return found + (native() if rest.size * rest.top.total_degree() <= _FACTOR_IN_PLACE else interruptible(native))


def _linear_content(polynomial: Rat) -> Poly | None:
    """gcd(a, b) of a*x + b, whose cofactor is irreducible; None if it is linear in nothing.

    One gcd costs a hundredth of a factorisation. The polynomial must be free of monomial content.
    """
    ring, best = polynomial.ring, None
    for at in (ring.index[name] for name, degree in polynomial._degrees.items() if degree == 1):
        if len(slope := polynomial.top.derivative(at)) == 1:
            return ring.one
        if best is None or len(slope) < len(best[0]):
            best = slope, at
    return best and _gcd(ring, best[0], polynomial.top - best[0] * ring.context.gen(best[1]))


def _upright(polynomial: Rat) -> Rat:
    return (polynomial if polynomial._number > 0 else -polynomial).primitive()


def _pack(polynomial: Poly) -> list[tuple[tuple[int, ...], int, int]]:
    return [(tuple(map(int, exponents)), int(value.p), int(value.q)) for exponents, value in polynomial.terms()]


def _restore(names: tuple[str, ...], *parts: list[tuple[tuple[int, ...], int, int]]) -> Rat:
    ring = ring_of(names)
    return Rat(ring, *(ring.context.from_dict({key: fmpq(p, q) for key, p, q in part}) for part in parts))


_CONSTANTS = ring_of([])
ZERO, ONE = Rat(_CONSTANTS, _CONSTANTS.one * 0), Rat.of(1)
