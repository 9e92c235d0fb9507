"""Other splits into new infections and transitions that authors make. Each gives another R0 with the same threshold."""

from collections.abc import Iterator

from stability.algebra.rational import Rat, total
from stability.analysis.structure.new_infections import negative_contacts
from stability.analysis.structure.system import System

# The roles that are counted as new besides contacts: none, growth, shedding, or both.
_ALSO_NEW = ((), ("promoted", "growth"), ("promoted", "production"), ("promoted", "growth", "production"))


def other_splits(system: System) -> Iterator[dict[str, Rat]]:
    """The rate of new infections in each infected state, for each split but the system's own."""
    terms, seen = {state: system.terms[state] for state in system.infected}, [system.incidence]
    choices = [{x: [y for y in own if y.role in ("contact", *more)] for x, own in terms.items()} for more in _ALSO_NEW]
    choices.append({x: [y for y in own if y.is_new or y in negative_contacts(own)] for x, own in terms.items()})
    # Logistic growth has the form of a contact with a remainder.
    uninfected = set(system.states) - set(system.infected)
    choices.append({x: [y for y in own if y.role == "contact" and y.form.uses(uninfected)] for x, own in terms.items()})
    # Part of a removal, such as recovery on meeting the susceptibles, can have the form of a contact too.
    new = [y for own in terms.values() for y in own if y.is_new]
    spare = (y for y in new if any(x.gains and x.state == y.state and x != y for x in new))  # never a state's only one
    for doubtful in (y for y in spare if y.state in y.form.symbols):
        choices.append({x: [y for y in own if y.is_new and y != doubtful] for x, own in terms.items()})
    # A state that no other infected one feeds would drop out of R0 with its last new infection.
    fed = {x for x, own in terms.items() if any(y.gains and y.form.numerator.uses(terms.keys() - {x}) for y in own)}
    for choice in (x for x in choices if all(x[y.state] or y.state in fed for y in new)):
        if (split := {state: total(term.amount for term in new) for state, new in choice.items()}) not in seen:
            seen.append(split)
            yield split
