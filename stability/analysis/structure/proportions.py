"""The model whose equilibria are meant: without its counters and, if it scales with its population, in proportions."""

from collections.abc import Collection

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.display import Printer
from stability.algebra.rational import Rat, total
from stability.analysis.structure.invariance import rate_of
from stability.analysis.structure.system import System, UnitTotals
from stability.model import Model, Scenario
from stability.notation import names, tree
from stability.notation.tree import Name, Node


def has_counters(system: System) -> bool:
    """Whether some state only adds up a flow."""

    def found() -> bool:
        # A counter's change does not depend on it, which is quicker to see than the populations.
        return any(x not in y.symbols for x, y in system.plain_change.items()) and bool(system.census.counters)

    return bool(system.infected and not system.unit_total and attempt(found, limits.WHOLE_MODEL))


def without_counters(system: System, keep: Collection[str] = ()) -> Model:
    """The model without its counters, except those to `keep`."""
    model, gone = system.model, set(system.census.counters).difference(keep)

    def start(scenario: Scenario) -> Scenario:
        return Scenario(scenario.parameters, {x: value for x, value in scenario.initial.items() if x not in gone})

    return model.replace(
        equations={state: node for state, node in model.equations.items() if state not in gone},
        infected=[state for state in model.infected if state not in gone],
        new_infections={state: node for state, node in model.new_infections.items() if state not in gone},
        definitions={x: node for x, node in model.definitions.items() if gone.isdisjoint(names(model.expand(node)))},
        scenarios={name: start(scenario) for name, scenario in model.scenarios.items()},
    )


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
    conserved = any(law.level or not law.declared for law in system.laws)
    return not conserved and len(system.infected) < len(system.states) and bool(growth_rate(system))


def unit_totals(system: System) -> UnitTotals:
    """The sums that are 1 in proportions. The first is the population, by which every state is divided."""
    census, infected = system.census, set(system.infected)
    if len(census.totals) == 1:
        [whole] = census.totals
        return (whole.members, (whole.state,)) if whole.exact else ((whole.state,),)
    hosts = [tuple(group) for group in census.groups if infected & set(group) and set(group) - infected]
    return (hosts[0] if len(hosts) == 1 else system.states,)


def growth_rate(system: System) -> Rat:
    """N'/N, in the proportions."""
    population, *others = unit_totals(system)
    everyone = total(map(Rat.symbol, population))
    whole = rate_of(system, everyone).subs({state: 1 for group in others for state in group})
    return min((whole.subs({x: 1 + Rat.symbol(x) - everyone}) for x in sorted(population)), key=lambda x: x.size)


def scaled_scenario(scenario: Scenario, population: tuple[str, ...]) -> Scenario:
    """The scenario with its initial state divided by the size of the population."""
    size = sum(scenario.initial.get(state, 0) for state in population)
    return Scenario(scenario.parameters, {x: value / size for x, value in scenario.initial.items()} if size else {})


def in_proportions(system: System) -> Model:
    """The model in proportions, x' = f(x) - x N'/N. The states keep their names; see `unit_totals`."""
    model, population = system.model, unit_totals(system)[0]
    everyone = total(map(Rat.symbol, population))
    whole = {name: tree.ONE for name in model.definitions if system.scope[name] == everyone}
    growth = Printer([*model.parameters, *model.states])(growth_rate(system))

    def scaled(node: Node) -> Node:
        node = tree.with_children(node, map(scaled, tree.children(node)))
        if isinstance(node, tree.Product):
            return tree.multiply(pair for pair in tree.powered_factors(node) if pair[1] != tree.ONE)
        return whole.get(node.name, node) if isinstance(node, Name) else node

    diluted = {state: (-1, tree.multiply([(1, growth), (1, Name(state))])) for state in model.states}
    return model.replace(
        equations={x: tree.add([*tree.signed_terms(scaled(node)), diluted[x]]) for x, node in model.equations.items()},
        definitions={name: scaled(node) for name, node in model.definitions.items() if name not in whole},
        new_infections={state: scaled(node) for state, node in model.new_infections.items()},
        scenarios={name: scaled_scenario(scenario, population) for name, scenario in model.scenarios.items()},
        totals={},
    )
