"""Seeded values of the parameters that meet a user's signs and assumptions, the edges of that set included."""

import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from stability.gate.jets import Jet, Scope
from stability.notation import Node, tree
from stability.notation.tree import Compare

Values = dict[str, float]
SIDES = {"positive": (1,), "nonnegative": (1, 0), "negative": (-1,), "nonpositive": (-1, 0), "real": (1, -1, 0)}
_EDGE_EVERY = 3  # so that every few points lie on an edge
_SOLVING_STEPS = 12  # of Newton's method towards an edge, which is usually linear


class Admissible:
    """The set of values of names with these `signs` at which every assumption is met."""

    def __init__(
        self, signs: Mapping[str, str], assume: Sequence[Node] = (), definitions: Mapping[str, Node] | None = None
    ) -> None:
        self.signs, self.assume, self.definitions = signs, assume, definitions or {}
        self._gaps = list(gaps(assume))

    def __contains__(self, values: Mapping[str, float]) -> bool:
        """A point within rounding of the set counts as in it, unless that puts it on an open edge."""
        if any((values[name] > 0) - (values[name] < 0) not in SIDES[sign] for name, sign in self.signs.items()):
            return False
        scope = Scope(values, self.definitions)
        try:
            return all(scope.meets(node) is not False for node in self.assume) and not any(
                operator in ("<", ">") and (gap := scope.value(node)) and not gap.value for node, operator in self._gaps
            )
        except OverflowError:
            return False

    def points(self, draws: int, given: Mapping[str, float] | None = None) -> Iterator[Values]:
        """The admissible points among so many seeded draws, which keep the `given` values."""
        generator, given = random.Random(0), given or {}
        free = [name for name in self.signs if name not in given]
        edges: list[str | Node] = [name for name in free if 0 in SIDES[self.signs[name]]]
        edges += [node for node, operator in self._gaps if operator in ("<=", ">=")]
        for turn in range(draws if free else 1):
            values = {**{name: drawn(generator, self.signs[name], turn) for name in free}, **given}
            closed: list[str | Node] = [node for node, operator in self._gaps if operator == "=="]
            if edges and turn % _EDGE_EVERY == 1:
                closed.append(edges[turn // _EDGE_EVERY % len(edges)])
            movable = generator.sample(free, len(free))
            for edge in closed:
                if isinstance(edge, str):
                    values[edge] = 0.0
                else:
                    self._solve(edge, values, movable)
            self._mend(values, movable, generator)
            if values in self:
                yield values

    def _gap(self, node: Node, values: Values) -> Jet | None:
        try:
            return Scope({name: Jet(x, 0, {name: 1.0}) for name, x in values.items()}, self.definitions).value(node)
        except OverflowError:
            return None

    def _solve(self, node: Node, values: Values, movable: list[str]) -> None:
        """Move one name until the formula vanishes, by Newton's method. Its other names then stay as they are."""
        gap = self._gap(node, values)
        used = [name for name in movable if gap and gap.slopes and gap.slopes.get(name)]
        for _ in range(_SOLVING_STEPS if used else 0):
            if not (gap and gap.value and gap.slopes and gap.slopes.get(used[0])):
                break
            values[used[0]] -= gap.value / gap.slopes[used[0]]
            gap = self._gap(node, values)
        movable[:] = [name for name in movable if name not in used]

    def _mend(self, values: Values, movable: list[str], generator: random.Random) -> None:
        """Carry a name across each bound that the draw broke: with many bounds, chance would never meet them all."""
        for node, operator in self._gaps:
            gap = self._gap(node, values) if operator[0] in "<>" else None
            if gap and gap.slopes and gap.sign == (1 if operator[0] == "<" else -1):
                for name in [name for name in movable if gap.slopes.get(name)][:1]:
                    bound = values[name] - gap.value / gap.slopes[name]
                    values[name] = bound * generator.uniform(0.1, 0.95) ** (1 if abs(bound) < abs(values[name]) else -1)


def gaps(conditions: Sequence[Node]) -> Iterator[tuple[Node, str]]:
    """For each comparison in the conditions, the difference of its two sides and its operator."""
    for part in (part for node in conditions for part in tree.walk(node) if isinstance(part, Compare)):
        for (left, right), operator in zip(pairwise(part.parts), part.operators):
            yield tree.add([(1, left), (-1, right)]), operator


def drawn(generator: random.Random, sign: str, turn: int) -> float:
    """A value of that sign other than 0. Later turns reach further from 1."""
    reach = min(0.7 + turn / 12, 2)
    return generator.choice([side for side in SIDES[sign] if side]) * 10 ** generator.uniform(-reach, reach)
