"""Play the timed events of an SBML model up to the moment at which it is frozen."""

from collections.abc import Callable
from fractions import Fraction

from stability.errors import InputError
from stability.notation.tree import Compare, Node, add, walk
from stability.read.sbml_network import Event

_MAX_CHECKS = 20_000
ValueAt = Callable[[Node, Fraction], Fraction]


def play(events: list[Event], until: Fraction, value_at: ValueAt, values: dict[str, Fraction]) -> list[str]:
    """Update `values`, which `value_at` reads, and return the names of the events that fired."""
    held = [event.true_at_start for event in events]
    fired: list[str] = []
    now, checks = Fraction(0), 0
    while True:
        # A trigger such as time > 4 turns true just after its moment, so look there too.
        for after in (False, True):
            following = min([until, *(t for event in events for t in _moments(event, value_at) if t > now)])
            if after and now == until:
                return fired
            for index, event in enumerate(events):
                holds = bool(value_at(event.trigger, (now + following) / 2 if after else now))
                if holds and not held[index]:
                    values.update({name: value_at(node, now) for name, node in event.assignments.items()})
                    fired.append(event.name)
                held[index] = holds
        now = min([until, *(t for event in events for t in _moments(event, value_at) if t > now)])
        if (checks := checks + 5 * len(events)) > _MAX_CHECKS:
            raise InputError("too many events fire before that time", mend="Freeze the model earlier.")


def _moments(event: Event, value_at: ValueAt) -> list[Fraction]:
    """The times at which a comparison in the trigger changes its answer."""
    moments = []
    for node in walk(event.trigger):
        for left, right in zip(node.parts, node.parts[1:]) if isinstance(node, Compare) else ():
            start, next_, far = (value_at(add([(1, left), (-1, right)]), Fraction(time)) for time in (0, 1, 1009))
            if far - start != 1009 * (next_ - start):
                raise InputError("the trigger is not linear in time", f"event {event.name}", "Remove the event.")
            moments += [start / (start - next_)] if start != next_ else []
    return moments
