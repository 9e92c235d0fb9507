"""Paths among states. A graph lists, for each state, those that it is linked to."""

from collections.abc import Collection, Iterable, Mapping

Graph = Mapping[str, Collection[str]]


def reached(graph: Graph, starts: Iterable[str]) -> set[str]:
    """These states, and all that links lead to from them."""
    found, waiting = set[str](), list(starts)
    while waiting:
        if (state := waiting.pop()) not in found:
            found.add(state)
            waiting += graph[state]
    return found


def is_strongly_connected(graph: Graph) -> bool:
    """Whether there is a state, and links lead from each to every other."""
    first, reverse = list(graph)[:1], {x: [y for y in graph if x in graph[y]] for x in graph}
    return bool(graph) and reached(graph, first) == reached(reverse, first) == set(graph)
