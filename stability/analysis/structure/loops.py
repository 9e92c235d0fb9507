"""A flow as a linear network with feedback: x' = b + A x + the sum of u*phi(x) over its incidences phi."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from stability.algebra.matrices import Matrix
from stability.algebra.rational import ZERO, Rat, total
from stability.analysis.structure.system import System
from stability.errors import Undefined


@dataclass(frozen=True)
class Loop:
    """One incidence, which is the sum of its `parts`. Each new infection changes the states by `entry`."""

    parts: tuple[Rat, ...]
    entry: Mapping[str, Rat]

    @property
    def incidence(self) -> Rat:
        return total(self.parts)


@dataclass(frozen=True)
class Network:
    """The equations of some `states`: `supply` is b and `matrix` is A. Other states are held constant."""

    states: tuple[str, ...]
    supply: tuple[Rat, ...]
    matrix: Matrix
    loops: tuple[Loop, ...]

    def rate(self, to: str, source: str) -> Rat:
        """An entry of A."""
        return self.matrix[self.states.index(to)][self.states.index(source)]

    def upstream(self, targets: Iterable[str], among: Collection[str] | None = None) -> list[str]:
        """These states and those from which the linear flow leads to them, or only through some states."""
        found, waiting = set[str](), [state for state in targets if state in self.states]
        while waiting:
            if (state := waiting.pop()) not in found and (among is None or state in among):
                found.add(state)
                waiting += [x for x, rate in zip(self.states, self.matrix[self.states.index(state)]) if rate]
        return [state for state in self.states if state in found]

    def column(self, entries: Mapping[str, Rat]) -> list[Rat]:
        """A vector that is given by its nonzero entries."""
        return [entries.get(state, ZERO) for state in self.states]


def network(system: System, states: Sequence[str], zero: Collection[str] = ()) -> Network | None:
    """The kept `states` of a flow as a network, where those in `zero` vanish. None unless the rest is linear."""
    if system.time.discrete or system.model.domain == "real":
        return None
    zeros = dict.fromkeys(zero, 0)
    try:
        loops = _loops(system, states, zeros)
        rest = [system.plain_change[state].subs(system.dropped).subs(zeros) for state in states]
        for place, state in enumerate(states):
            rest[place] -= total(loop.entry[state] * loop.incidence for loop in loops if state in loop.entry)
        supply = tuple(value.subs(dict.fromkeys(states, 0)) for value in rest)
    except Undefined:
        return None
    named = {-value: -Rat.symbol(name) for name, value in system.region.named.items()}
    matrix = [[named.get(slope := value.diff(state), slope) for state in states] for value in rest]
    if not loops or any(entry.uses(system.states) for row in matrix for entry in row):
        return None
    return Network(tuple(states), supply, matrix, tuple(loops))


def _loops(system: System, states: Sequence[str], zeros: Mapping[str, int]) -> list[Loop]:
    """Terms belong to one incidence if they change the states in the same proportions."""
    columns: dict[Rat, dict[str, Rat]] = {}
    for state in states:
        for term in system.terms[state]:
            is_linear = term.form == 1 or any(term.form == Rat.symbol(x) for x in term.form.symbols)
            if (term.is_new and term.role != "promoted") or not is_linear:
                column = columns.setdefault(term.form, {})
                column[state] = column.get(state, ZERO) + term.rate
    # Where susceptibles have no equation, two infections can share a form, as x*y in y*(1 - x) and x*(1 - y).
    apart = [
        (form, part)
        for form, column in columns.items()
        for part in ([{x: y} for x, y in column.items()] if column.keys() <= {*system.infected} else [column])
    ]
    return min((_gathered(system, x, zeros) for x in (columns.items(), apart)), key=len)


def _gathered(system: System, columns: Iterable[tuple[Rat, Mapping[str, Rat]]], zeros: Mapping[str, int]) -> list[Loop]:
    found: dict[tuple[tuple[str, Rat], ...], list[Rat]] = {}
    for form, column in columns:
        losses = [-rate for state, rate in column.items() if rate and state not in system.infected]
        scale = losses[0] if losses else total(column.values())
        if scale and (part := scale * form.subs(system.dropped).subs(zeros)):
            found.setdefault(tuple((state, rate / scale) for state, rate in column.items() if rate), []).append(part)
    return [Loop(tuple(parts), dict(entry)) for entry, parts in found.items()]
