"""The terms of each rate of change, read from the function and never from its brackets."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from stability.algebra.balls import constant_sign
from stability.algebra.equality import settled
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE
from stability.algebra.summands import summands
from stability.errors import Undefined

Role = Literal["contact", "declared", "promoted", "outflow", "transfer", "production", "growth", "import", "other"]
NEW_INFECTIONS = ("contact", "declared", "promoted")  # the other roles are transitions


@dataclass(frozen=True)
class Term:
    """One term in the change of `state`: a `rate`, which is a product of parameters, times a `form` in the states.

    `gains` is the sign that the term has, or has for small parameters where that depends on them.
    """

    state: str
    rate: Rat
    form: Rat
    gains: bool
    role: Role = "other"

    @property
    def is_new(self) -> bool:
        """Whether it is a new infection, and so belongs to F."""
        return self.role in NEW_INFECTIONS

    @cached_property
    def amount(self) -> Rat:
        return self.rate * self.form


def terms_of(state: str, change: Rat, states: Sequence[str], infected: Sequence[str], region: Region) -> list[Term]:
    """The terms of one state's change. The region must declare the states positive."""
    table: dict[tuple[Rat, Rat], Fraction] = {}

    def record(pairs: Iterable[tuple[Rat, Rat]]) -> None:
        for rate, form in pairs:
            key = form, rate / rate.leading
            table[key] = table.get(key, Fraction(0)) + rate.leading

    moving = frozenset(states)
    for rate, form in summands(change, moving):
        if _orientation(form.denominator, moving, region) < 0:
            rate, form = -rate, -form
        # S - S*exp(-I) is one flow, S*(1 - exp(-I)), which vanishes without infection.
        if form.atoms and (lasting := _lasting(form, infected, region)):
            record(summands(rate * lasting, moving))
            form -= lasting
        record([(-rate, -form) if form.atoms and region.sign(form) == NEGATIVE else (rate, form)])
    return [Term(state, rate * c, form, is_gain(rate * c, region)) for (form, rate), c in table.items() if c]


def _orientation(denominator: Rat, moving: Collection[str], region: Region) -> int:
    """The sign for small states, so that N - D divides as a positive number whatever the order of its names."""
    sign = 1
    for factor, power in denominator.factors[1] if denominator.size > 1 else ():
        if power % 2 and not region.sign(factor) <= NONNEGATIVE:
            degrees = [
                (sum(n for x, n in powers.items() if x in moving), Rat.monomial(powers, c))
                for powers, c in factor.terms()
            ]
            lowest = min(degree for degree, _ in degrees)
            sign *= -1 if is_gain(-total(term for degree, term in degrees if degree == lowest), region) else 1
    return sign


def _lasting(form: Rat, infected: Sequence[str], region: Region) -> Rat:
    """The form with each function of the infected at its value without them; 0 if it has no such function."""
    atoms = [atom for atom in form.atoms if Rat.symbol(atom).uses(infected)]
    try:
        return form.subs({x: without_infection(Rat.symbol(x), infected, region) for x in atoms}) if atoms else ZERO
    except Undefined:
        return ZERO


def without_infection(value: Rat, infected: Sequence[str], region: Region) -> Rat:
    """The value where the infected states are 0, or 0 if it has none there."""
    try:
        return settled(region, value.subs(dict.fromkeys(infected, 0)))
    except Undefined:
        return ZERO


def is_gain(rate: Rat, region: Region) -> bool:
    """Whether a rate is positive or, where its sign is open, is so for small parameters."""
    if (signs := region.sign(rate)) <= NONNEGATIVE or signs <= NONPOSITIVE:
        return signs <= NONNEGATIVE
    # As in 1 - p without a bound on p: the terms of lowest degree decide.
    above, below = (_lowest_signs(part) for part in (rate, rate.denominator))
    return len(above) == 1 and above == below if len(below) == 1 else above == {True}


def direction(form: Rat, state: str, states: Collection[str]) -> int:
    """1 if the state raises the form's numerator, -1 if it lowers it, as R does sqrt(N - R), and 0 if neither."""
    above = form.numerator
    if not any(Rat.symbol(atom).uses([state]) for atom in above.atoms):
        return int(state in above.symbols)
    few = {name: Fraction(1, 1000) if name in states else Fraction(1, 2) for name in form.symbols}
    try:
        return constant_sign(form.diff(state).subs(few)) or 0
    except Undefined:
        return 1


def _lowest_signs(polynomial: Rat) -> set[bool]:
    terms = [(sum(powers.values()), coefficient > 0) for powers, coefficient in polynomial.terms()]
    return {positive for degree, positive in terms if degree == min(terms)[0]}


def by_form(terms: Mapping[str, Sequence[Term]]) -> dict[Rat, list[Term]]:
    """The terms of all states, grouped by their form."""
    found: dict[Rat, list[Term]] = {}
    for term in (term for own in terms.values() for term in own):
        found.setdefault(term.form, []).append(term)
    return found
