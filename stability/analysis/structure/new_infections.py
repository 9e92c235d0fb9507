"""Which terms of the infected equations are new infections.

Any choice that meets the hypotheses of the next-generation method gives the same threshold. This one is the choice that
authors make, and more gains are counted as new where that one would break a hypothesis.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from stability import limits
from stability.algebra import matrices
from stability.algebra.budget import attempt
from stability.algebra.conditions import Relation, all_of, any_of
from stability.algebra.decide import find
from stability.algebra.equality import settled
from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE
from stability.analysis.structure.terms import Role, Term, by_form, without_infection
from stability.errors import Undefined

Terms = dict[str, list[Term]]
_LEAST_R0 = 0.02  # a smaller one shows that the state is a count, and no proportion


def classified(terms: Terms, infected: Sequence[str], region: Region, in_proportions: bool) -> Terms:
    """The terms, with a role for those of the infected states. The region must declare the states positive."""

    def with_roles(terms: Terms) -> Terms:
        roles = _Roles(terms, infected, region)
        return {state: roles.of(own) if state in infected else own for state, own in terms.items()}

    found = with_roles(terms)
    silent = not any(term.is_new for state in infected for term in found[state])
    hidden = [x for x in infected if silent or not any(y.form == Rat.symbol(x) and not y.gains for y in terms[x])]
    parted = terms | {state: _unmerged(state, terms[state], region, in_proportions) for state in hidden}
    return found if parted == terms else with_roles(parted)


def _unmerged(state: str, terms: list[Term], region: Region, in_proportions: bool) -> list[Term]:
    """In numbers 0.5*I*(1 - I) - 0.1*I is 0.4*I - 0.5*I^2. If I or I/N is a proportion, the square shows the 0.5."""
    own = Rat.symbol(state)
    linear = [term for term in terms if term.form == own]
    squares = (x for x in terms if not x.gains and x.form.numerator == own**2 and x.form.denominator.size == 1)
    contact = next((-x.rate for x in squares if in_proportions or not x.form.is_polynomial), None)
    if contact is None or region.sign(removal := contact - total(x.rate for x in linear)) != POSITIVE:
        return terms
    if not (ratio := removal / contact).is_constant or ratio.leading > _LEAST_R0**-1:
        return terms
    return [*(x for x in terms if x not in linear), Term(state, contact, own, True), Term(state, -removal, own, False)]


def hides_split(terms: Terms, infected: Sequence[str]) -> bool:
    """Whether numbers may have merged a new infection with another term, so that the author's split cannot be seen."""
    alike = by_form(terms)
    for term in (x for state in infected for x in terms[state] if x.is_new and x.state in x.form.symbols):
        others = [x for x in alike[term.form] if x is not term and (x.rate / term.rate).is_constant]
        gained = total(x.rate for x in (term, *others) if x.state in infected)
        donors = term.form.symbols - set(infected)
        if any(x.state == term.state or (x.state in donors and x.rate != -gained) for x in others):
            return True
    # Births that the susceptibles lose and the infected gain merge with removal.
    own = (x for state in infected for x in terms[state] if x.form == Rat.symbol(state) and x.rate.is_constant)
    return any(y.state not in infected and not y.gains and y.rate.is_constant for x in own for y in alike[x.form])


class _Roles:
    """Gives each term of an infected state its role, by comparing it with the terms of the same form elsewhere."""

    def __init__(self, terms: Terms, infected: Sequence[str], region: Region) -> None:
        self.alike, self.infected, self.region = by_form(terms), frozenset(infected), region
        self.uninfected = frozenset(terms) - self.infected

    def of(self, terms: list[Term]) -> list[Term]:
        """One state's terms with their roles."""
        found = {term: self._of_gain(term) for term in terms if term.gains}
        contacts = [term for term in found if found[term] == "contact"]
        for gain in [term for term in found if found[term] not in ("contact", "import", "outflow")]:
            if found[gain] == "contact":
                continue
            if remainder := list(self._remainder(gain, terms, strict=bool(contacts))):
                found |= dict.fromkeys([gain, *remainder], "contact")
            elif found[gain] != "transfer" and any(self._is_same_incidence(gain, other) for other in contacts):
                found[gain] = "contact"
        if any(role == "contact" and not gain.gains for gain, role in found.items()):
            # The susceptibles have no equation, so a contact shows by its remainder, or by another class that loses it.
            idle = (x for x in contacts if x.state in x.form.symbols and not self._sources(x) & self.uninfected)
            found |= {x: "other" for x in idle if not any(self._remainder(x, terms, strict=False))}
        terms = [replace(term, role=found.get(term) or self._of_loss(term, found)) for term in terms]
        # Without an uninfected state in it, such a term may as well be the deaths of a model in proportions.
        reduced = [term for term in negative_contacts(terms) if term.form.uses(self.uninfected)]
        return [replace(term, role="contact") if term in reduced else term for term in terms]

    def _of_gain(self, gain: Term) -> Role:
        used = gain.form.symbols
        if not used & self.infected or gain.form.atoms and self._lasts(gain.form):
            return "import"
        if used & self.uninfected and gain.state in used and self._is_outweighed(gain):
            return "outflow"
        sources = self._sources(gain)
        # A virion that is used up in infecting a cell does not make that infection a transfer.
        if sources & self.uninfected:
            return "contact"
        returned = any(x.state in self.infected and x.rate == -gain.rate for x in self.alike[gain.form])
        if sources - {gain.state} or returned:
            return "transfer"
        if not gain.form.is_polynomial and self._lasts(gain.form):
            return "import"
        if used & self.uninfected and self._lessens_loss(gain):
            return "outflow"
        if not used & self.uninfected:
            return "growth" if used & self.infected == {gain.state} else "production"
        if not self._infects_nobody(gain):
            return "contact"
        return "other" if gain.state in gain.form.numerator.symbols else "production"

    def _sources(self, gain: Term) -> set[str]:
        """The states in a gain that lose it."""
        losers = (x for x in self.alike[gain.form] if not x.gains and x.state in gain.form.symbols)
        return {x.state for x in losers if _feeds(x, gain)}

    def _is_outweighed(self, gain: Term) -> bool:
        """Whether it is one term of a product such as -(1 - a)*(b - d), which as a whole is a loss."""
        alike = [x for x in self.alike[gain.form] if x.state == gain.state]
        linked = {x: {y for y in alike if y.rate.numerator.symbols & x.rate.numerator.symbols} for x in alike}
        whole = next(part for part in matrices.components(linked) if gain in part)
        # In beta*(1 - u)*(1 - M)*S*I, the part with M is negative too, but it belongs to a contact.
        others = (x for form, own in self.alike.items() for x in own if form != gain.form and x.state == gain.state)
        contacts = (x for x in others if x.gains and self._sources(x) & self.uninfected)
        if any(x.form.numerator.symbols < gain.form.symbols and _is_share(gain.rate, x.rate) for x in contacts):
            return False
        return len(whole) > 1 and self.region.sign(total(x.rate for x in whole)) <= NONPOSITIVE

    def _infects_nobody(self, gain: Term) -> bool:
        """Whether its uninfected states only scale a rate, as in d*T*I or n*I/(1 + F), and others are depleted."""
        losses = (x for alike in self.alike.values() for x in alike if x.state in self.uninfected and not x.gains)
        depleted = {x.state for x in losses if x.state in x.form.symbols and x.form.numerator.uses(self.infected)}
        above = gain.form.numerator
        if gain.state in above.symbols:
            return bool(depleted) and not gain.form.uses(depleted)
        # A plain factor is a pool of susceptibles, as the vectors N_v are in N_v*I_h.
        pools = self.uninfected.intersection(above.variables) - gain.form.denominator.symbols
        return bool(depleted) and not pools and not above.uses(depleted)

    def _lessens_loss(self, gain: Term) -> bool:
        """As m does in -(1 - m)*p*I*P, or d in a death rate (b - d)*N/K that the uninfected have too."""
        alike = self.alike[gain.form]
        elsewhere = {x.rate for x in alike if x.state in self.uninfected}
        return gain.state in gain.form.numerator.symbols and any(
            _is_share(gain.rate, x.rate)
            or self.region.sign(gain.rate + x.rate) <= NONPOSITIVE
            or {gain.rate, x.rate} <= elsewhere
            for x in alike
            if x.state == gain.state and not x.gains
        )

    def _lasts(self, form: Rat) -> bool:
        return bool(without_infection(form, tuple(self.infected), self.region))

    def _remainder(self, gain: Term, terms: list[Term], strict: bool) -> Iterator[Term]:
        """The losses that make a gain part of a contact with N - I - R, where the susceptibles have no equation."""

        def is_taken(loss: Term, states: Collection[str]) -> bool:
            ratio = loss.form / gain.form
            moved = any(x.gains and x.state in others and _feeds(loss, x) for x in self.alike[loss.form])
            among = ratio.denominator.symbols <= self.uninfected  # as in (N - I)/N, where N has an equation
            return ratio.size == 1 and among and ratio.numerator.uses(states) and not moved

        losses, others = [term for term in terms if not term.gains], self.infected - {gain.state}
        leaves = any(loss.form == Rat.symbol(gain.state) for loss in losses)
        for own in (x for x in losses if gain.state in x.form.symbols and is_taken(x, [gain.state])):
            size, rates = gain.rate / own.rate, gain.rate.numerator.symbols & own.rate.numerator.symbols
            numeric = not strict and size.is_constant and own.rate.is_constant and leaves
            is_size = size.size == 1 and len(size.symbols) <= 3 - 2 * strict
            if is_size and (rates or numeric or self._has_parameters(gain.form)):
                everyone = self.infected | self.uninfected
                yield from (
                    x for x in terms if (x.rate == own.rate or _is_share(x.rate, own.rate)) and is_taken(x, everyone)
                )

    def _has_parameters(self, form: Rat) -> bool:
        return bool(form.symbols - self.infected - self.uninfected)

    def _is_same_incidence(self, gain: Term, contact: Term) -> bool:
        """In (S + b)*(1 - exp(-beta*I)), the newborn are infected as the others are."""
        ratio = contact.form / gain.form
        return self._has_parameters(gain.form) and ratio.is_polynomial and ratio.symbols <= self.uninfected

    def _of_loss(self, loss: Term, gains: Mapping[Term, Role]) -> Role:
        """A loss may only be what a factor such as 1 - p takes off a gain."""
        alike = [x for x in self.alike[loss.form] if x.state == loss.state]
        rivals = [x for x in alike if x.gains]
        among_uninfected, foreign = loss.form.uses(self.uninfected), loss.state not in loss.form.numerator.symbols
        for gain in rivals:
            if foreign or _is_share(loss.rate, gain.rate):
                return gains[gain]
        if rivals and among_uninfected and self.region.sign(total(x.rate for x in alike)) <= NONNEGATIVE:
            return gains[rivals[0]]
        contacts = [term for term, role in gains.items() if role == "contact"]
        reduces = any(foreign and among_uninfected or self._reduces(loss, contact) for contact in contacts)
        return "contact" if reduces else "outflow"

    def _reduces(self, loss: Term, contact: Term) -> bool:
        """As awareness M does in beta*(1 - M)*S*I: the loss is a share of the contact, or the susceptibles keep it."""
        ratio, exposed = loss.form / contact.form, contact.form.numerator.symbols & self.uninfected
        kept = any(x.state in exposed and x.rate == -loss.rate for x in self.alike[loss.form])
        multiple = exposed <= loss.form.numerator.symbols and not ratio.uses(self.infected)
        return bool(exposed) and multiple and (kept or _is_share(loss.rate, contact.rate))


def negative_contacts(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms of one state that multiply a contact's remainder by a negative rate, as in (b0 - b1)*(N - I)*I."""
    amounts = {term.amount: term for term in terms}
    for gain in (x for x in terms if x.is_new and x.gains):
        taken = (x for x in terms if (x.is_new or x.rate == -gain.rate) and not x.gains and x.form != gain.form)
        ratios = [x.amount / gain.amount for x in taken if x.state in (x.form / gain.form).numerator.symbols]
        for loss, ratio in product((x for x in terms if not x.gains and not x.is_new), ratios):
            if partner := amounts.get(loss.amount * ratio):
                yield from (loss, partner)


def _is_share(part: Rat, whole: Rat) -> bool:
    """Whether one rate is the other times further parameters."""
    return bool(whole.symbols) and (part / whole).is_polynomial


def _feeds(loss: Term, gain: Term) -> bool:
    ratio = -gain.rate / loss.rate
    return ratio.leading <= 1 if ratio.is_constant and not loss.rate.symbols else _is_share(gain.rate, loss.rate)


def with_threshold(terms: Terms, infected: Sequence[str], region: Region) -> Terms:
    """Count more gains as new wherever infection would otherwise outlive its transitions, as with infected births."""
    region = region.assume(*_needed_to_settle(terms, infected, region))
    passed = {x: {y for term in terms[x] if not term.is_new for y in term.form.symbols} for x in infected}
    for block in matrices.components(passed):
        for role in ("growth", "production", "transfer"):
            moved = [x for state in block for x in terms[state] if x.role == role and x.form.uses(block)]
            persists = partial(_can_persist, terms, block, infected, region)
            if moved and bool(attempt(persists, limits.HYPOTHESIS)):
                terms = terms | {x: [replace(y, role="promoted") if y in moved else y for y in terms[x]] for x in block}
    return terms


def _needed_to_settle(terms: Terms, infected: Sequence[str], region: Region) -> Iterator[Relation]:
    """A class that is recruited to has no disease-free equilibrium unless more leave it than it breeds."""
    for state in (x for x in terms if x not in infected and any(y.gains and y.form == Rat.symbol(x) for y in terms[x])):
        change = without_infection(total(term.amount for term in terms[state]), infected, region)
        if (
            not (slope := change.diff(state)).uses(terms)
            and region.sign(change - slope * Rat.symbol(state)) == POSITIVE
        ):
            yield Relation(-slope)


def _can_persist(terms: Terms, block: list[str], infected: Sequence[str], region: Region) -> bool:
    """Whether a point is found at which V has the signs of an M-matrix and a leading minor that is negative."""
    changes = [total(term.amount for term in terms[state] if not term.is_new) for state in block]
    uninfected = dict.fromkeys(infected, 0)
    try:
        losses = [[-settled(region, change.diff(state).subs(uninfected)) for state in block] for change in changes]
    except Undefined:
        return False
    signs = (Relation(x, NONPOSITIVE) for i, row in enumerate(losses) for j, x in enumerate(row) if i != j and x)
    failing = any_of(Relation(-minor) for minor in positive_for_m_matrix(losses, region))
    return find(region, all_of([failing, *signs]), limits.SIDE_QUESTION).point is not None


def positive_for_m_matrix(block: matrices.Matrix, region: Region) -> list[Rat]:
    """Quantities that are all positive only if a block with the signs of an M-matrix is a nonsingular one.

    Strictly positive column sums are enough, and cheap; the leading minors are exact.
    """
    if len(block) > 3:
        sums = [total(column) for column in matrices.transpose(block)]
        if all(region.sign(value) == POSITIVE for value in sums):
            return sums
    return matrices.leading_minors(block)
