"""Play the timed events of an SBML model up to the moment at which it is frozen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from stability import limits
from stability.errors import InputError
from stability.model import placed
from stability.notation.tree import Compare, Name, Node, add

_Values = dict[str, Fraction]
_ValueAt = Callable[[Node, Fraction], Fraction]  # of a formula, at a time
_PartsOf = Callable[[Node], list[Node]]  # of a formula and of its rules


@dataclass(frozen=True, eq=False)
class Event:
    """An SBML event: assignments that are made, after a delay, when a trigger turns true.

    `sizes` holds the compartment of each amount that the event sets by giving a concentration.
    """

    name: str
    trigger: Node
    assignments: dict[str, Node]
    delay: Node
    priority: Node | None
    true_at_start: bool
    persistent: bool
    values_from_trigger: bool
    sizes: dict[str, Node] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Pending:
    """An event that was triggered and is yet to be carried out."""

    event: Event
    due: tuple[Fraction, bool]
    values: _Values | None


class Player:
    """A discrete-event simulation of the events that depend on time alone.

    It updates `values`, which `value_at` reads. `fired` names the events that took place, and
    `unordered` those whose order may matter but is left open.
    """

    def __init__(self, events: list[Event], value_at: _ValueAt, parts_of: _PartsOf, values: _Values) -> None:
        self._events, self._value_at, self._values = events, value_at, values
        self._held = {event: event.true_at_start for event in events}
        self._gaps = {event: list(_gaps(parts_of(event.trigger))) for event in events}
        self._touched = {event: _touched(event, parts_of) for event in events}
        self._pending: list[_Pending] = []
        self._now, self._evaluations = Fraction(0), 0
        self.fired: dict[str, None] = {}
        self.unordered: dict[str, None] = {}

    def play(self, until: Fraction) -> None:
        """Carry out every event from time 0 up to and including `until`."""
        self._settle(until, after=False)
        while self._now < until:
            # A trigger such as time > 4 turns true just after its moment, so look there too.
            self._settle(until, after=True)
            self._now = self._following(until)
            self._settle(until, after=False)

    def _settle(self, until: Fraction, after: bool) -> None:
        """Carry out what is due, one event at a time, since each may trigger, cancel or reorder others."""
        while True:
            self._watch((self._now + self._following(until)) / 2 if after else self._now, after)
            if not (due := [item for item in self._pending if item.due <= (self._now, after)]):
                return
            self._pending.remove(first := self._first(due))
            event = first.event
            values = self._assigned(event) if first.values is None else first.values
            sizes = {name: self._value(size) for name, size in event.sizes.items()}
            for name, value in values.items():
                self._values[name] = value * sizes[name] if name in sizes else value
            self.fired[event.name] = None

    def _watch(self, time: Fraction, after: bool) -> None:
        for event in self._events:
            with placed(f"event {event.name}"):
                holds = bool(self._value(event.trigger, time))
                if holds and not self._held[event]:
                    if (delay := self._value(event.delay)) < 0:
                        raise InputError("the delay is negative", mend="Give 0 or more.")
                    values = self._assigned(event) if event.values_from_trigger else None
                    self._pending.append(_Pending(event, (self._now + delay, after), values))
                elif not (holds or event.persistent):
                    self._pending = [item for item in self._pending if item.event is not event]
            self._held[event] = holds

    def _first(self, due: list[_Pending]) -> _Pending:
        if len(due) == 1:
            return due[0]
        ranks = {item: self._value(item.event.priority) for item in due if item.event.priority}
        first = max(ranks, key=ranks.__getitem__) if ranks else due[0]
        one = first.event
        for other in (item.event for item in due if item not in ranks or ranks[item] == ranks[first]):
            if other is not one and (_acts_on(one, self._touched[other]) or _acts_on(other, self._touched[one])):
                self.unordered |= dict.fromkeys((one.name, other.name))
        return first

    def _assigned(self, event: Event) -> _Values:
        return {name: self._value(node) for name, node in event.assignments.items()}

    def _following(self, until: Fraction) -> Fraction:
        """The next time at which something is due, or a comparison in a trigger changes its answer."""
        times = [item.due[0] for item in self._pending]
        for event in self._events:
            for gap in self._gaps[event]:
                start, next_, far = (self._value(gap, Fraction(time)) for time in (0, 1, 1009))
                if far - start != 1009 * (next_ - start):
                    raise InputError("the trigger is not linear in time", f"event {event.name}", "Remove the event.")
                times += [start / (start - next_)] if start != next_ else []
        return min([until, *(time for time in times if time > self._now)])

    def _value(self, node: Node, time: Fraction | None = None) -> Fraction:
        self._evaluations += 1
        if self._evaluations > limits.MAX_EVENT_EVALUATIONS:
            mend = "Freeze the model earlier, or stop its events from triggering each other."
            raise InputError("too many events fire before that time", mend=mend)
        return self._value_at(node, self._now if time is None else time)


def _gaps(parts: list[Node]) -> Iterator[Node]:
    """The difference between the sides of each comparison."""
    for sides in (part.parts for part in parts if isinstance(part, Compare)):
        yield from (add([(1, left), (-1, right)]) for left, right in zip(sides, sides[1:]))


def _touched(event: Event, parts_of: _PartsOf) -> set[str]:
    """What an event sets, or still reads once it has been triggered."""
    formulas = [*event.sizes.values()]
    formulas += [] if event.persistent else [event.trigger]
    formulas += [] if event.values_from_trigger else event.assignments.values()
    return {*event.assignments, *(part.name for node in formulas for part in parts_of(node) if isinstance(part, Name))}


def _acts_on(event: Event, touched: set[str]) -> bool:
    return not touched.isdisjoint(event.assignments)
