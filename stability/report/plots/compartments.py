"""The compartment diagram of a model."""

from stability.analysis.derivation import Derivation
from stability.analysis.formatter import Formatter
from stability.analysis.structure.as_written import drivers
from stability.analysis.structure.flows import populations
from stability.report.figures import Diagram, FlowArrow

MOST_COMPARTMENTS = 16  # four rows of boxes; the arrows among more cannot be followed


def compartment_diagram(derivation: Derivation) -> Diagram | None:
    """The states and the flows between them. None without flows, or unless there are a few nonnegative states."""
    model, system = derivation.model, derivation.system
    if model.domain == "real" or not (flows := derivation.flows) or not 1 < len(model.states) <= MOST_COMPARTMENTS:
        return None
    printer = Formatter(system, system.with_states(system.admissible)).printer
    arrows = [FlowArrow(flow.source, flow.target, printer(flow.amount)) for flow in flows]
    home = {state: group[0] for group in populations(model.states, flows) for state in group}
    # Within one population the labels already show who infects whom.
    driven = ((x, flow.target) for flow in flows if flow.target for x in drivers(system, flow))
    influences = [(x, target) for x, target in dict.fromkeys(driven) if home[x] != home[target]]
    return Diagram(model.states, arrows, model.infected, influences)
