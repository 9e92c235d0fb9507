"""Models in which every flow scales with the population. Only their proportions have isolated equilibria."""

from stability.algebra.display import Printer
from stability.algebra.rational import Rat, total
from stability.analysis.invariance import rate_of
from stability.analysis.system import System
from stability.model import Model, Scenario
from stability.notation import tree
from stability.notation.tree import Name, Node


def is_scale_free(system: System) -> bool:
    """Whether f(cx) = c f(x) for an epidemic in continuous time whose total is not conserved."""
    if system.time.discrete or system.model.domain == "real" or system.unit_total or not system.infected:
        return False
    scale = Rat.symbol("c'")
    for value in system.plain_change.values():
        if (
            value.subs({state: scale * Rat.symbol(state) for state in system.states if state in value.symbols})
            != scale * value
        ):
            return False
    return not system.laws and len(system.infected) < len(system.states)


def growth_rate(system: System) -> Rat:
    """N'/N, in the proportions."""
    everyone = total(map(Rat.symbol, system.states))
    whole = rate_of(system, everyone)
    return min((whole.subs({state: 1 + Rat.symbol(state) - everyone}) for state in system.states), key=lambda x: x.size)


def in_proportions(system: System) -> Model:
    """x' = f(x) - x N'/N. The states keep their names, and are to be analysed with a total of 1."""
    model, everyone = system.model, total(map(Rat.symbol, system.states))
    whole = {name: tree.ONE for name in model.definitions if system.scope[name] == everyone}
    growth = Printer([*model.parameters, *model.states])(growth_rate(system))

    def scaled(node: Node) -> Node:
        node = tree.with_children(node, map(scaled, tree.children(node)))
        if isinstance(node, tree.Product):
            return tree.multiply(pair for pair in tree.powered_factors(node) if pair[1] != tree.ONE)
        return whole.get(node.name, node) if isinstance(node, Name) else node

    def start(scenario: Scenario) -> Scenario:
        size = sum(scenario.initial.values())
        return Scenario(scenario.parameters, {x: value / size for x, value in scenario.initial.items()} if size else {})

    diluted = {state: (-1, tree.multiply([(1, growth), (1, Name(state))])) for state in model.states}
    return model.replace(
        equations={x: tree.add([*tree.signed_terms(scaled(node)), diluted[x]]) for x, node in model.equations.items()},
        definitions={name: scaled(node) for name, node in model.definitions.items() if name not in whole},
        new_infections={state: scaled(node) for state, node in model.new_infections.items()},
        scenarios={name: start(scenario) for name, scenario in model.scenarios.items()},
        totals={},
    )
