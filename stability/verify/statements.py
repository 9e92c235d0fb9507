"""What each theorem says, worded from the very data that is checked. Every hypothesis is shown."""

from collections.abc import Iterable

from stability.notation import Node, text, tree
from stability.notation.tree import Name
from stability.verify.document import Data
from stability.verify.spectrum import tests_of


def model_lines(model: Data) -> tuple[str, ...]:
    """The model's equations, definitions, signs and assumptions, as lines of text."""
    mark = "(n + 1)" if model["time"] == "discrete" else "'"
    lines = [f"{state}{mark} = {text(node)}" for state, node in model["equations"].items()]
    lines += [f"with {name} = {text(node)}" for name, node in model["definitions"].items()]
    for sign in dict.fromkeys(model["parameters"].values()):
        lines.append(f"for {sign} {', '.join(name for name, own in model['parameters'].items() if own == sign)}")
    lines += [f"assuming {text(node)}" for node in model["assume"]]
    lines += [f"infected: {', '.join(model['infected'])}"] if model["infected"] else []
    return tuple(lines)


def statement(model: Data, theorem: Data) -> str:
    """A theorem in words: its variables, abbreviations and hypotheses, then its conclusion."""
    if theorem["kind"] == "unchecked":
        return theorem["statement"]
    sentences = [f"Let {name} be {sign}." for name, sign in theorem["variables"].items()]
    sentences += [f"Write {_equations(theorem['let'])}."] if theorem["let"] else []
    sentences += [f"Suppose {text(tree.Logic('and', tuple(theorem['given'])))}."] if theorem["given"] else []
    sentences.append(_CLAIMS[theorem["kind"]](model, theorem))
    if "generation" in theorem:
        sentences.append(_radius(theorem["generation"]))
    return " ".join(sentences)


def _equations(table: dict[str, Node]) -> str:
    return ", ".join(f"{name} = {text(node)}" for name, node in table.items())


def _subject(model: Data, theorem: Data) -> str:
    if "point" in theorem:
        return f"The equilibrium ({_equations(theorem['point'])})"
    zero = theorem.get("zero", [])
    parts = [f"{' = '.join(zero)} = 0"] if zero else []
    if model["domain"] != "real" and (others := [state for state in model["equations"] if state not in zero]):
        parts.append(f"{', '.join(others)} > 0")
    return f"Every equilibrium with {' and '.join(parts)}" if parts else "Every equilibrium"


def _within(theorem: Data) -> str:
    return f" within the invariant set {_equations(theorem['within'])}" if theorem.get("within") else ""


def _equilibrium(model: Data, theorem: Data) -> str:
    signs = f", with {', '.join(theorem['positive'])} > 0" if theorem["positive"] else ""
    return f"The point ({_equations(theorem['point'])}) is an equilibrium{signs}."


def _reproduction(model: Data, theorem: Data) -> str:
    name, rows = theorem["generation"]["name"], theorem["generation"]["F"]
    new = "; ".join(f"{x} from {y}: {text(node)}" for x, row in rows.items() for y, node in row.items())
    threshold = f"the linearised infection dies out if {name} < 1 and grows if {name} > 1"
    return f"At the point ({_equations(theorem['point'])}), with the new infections [{new}], {threshold}."


def _stability(model: Data, theorem: Data) -> str:
    subject, tests, within = _subject(model, theorem), tests_of(theorem), _within(theorem)
    if any(test["sign"] == "negative" for test in tests):
        return f"{subject} is unstable{within}."
    sides = [(theorem["generation"]["name"], "< 1", "> 1")] if "generation" in theorem else []
    sides += [(text(x["value"]), "> 0", "< 0") for x in tests if x["sign"] == "open" and "value" in x]
    stable = " and ".join(dict.fromkeys(f"{value} {good}" for value, good, _ in sides))
    conditions = f" if {stable}, and unstable if {'that' if len(sides) == 1 else 'one of these'} is reversed"
    return f"{subject} is locally asymptotically stable{within}{conditions if sides else ''}."


def _volterra(model: Data, theorem: Data) -> str:
    claim = "is stable and attracts every solution that starts with positive states"
    return f"{_subject(model, theorem)} {claim}{_within(theorem)}."


def _persists(theorem: Data, infected: Iterable[str]) -> str:
    total = " + ".join(infected)
    return f"If {theorem['generation']['name']} > 1, one positive number is exceeded in the long run by {total}"


def _uniqueness(model: Data, theorem: Data) -> str:
    persists = _persists(theorem, (state for state in theorem["core"] if state in model["infected"]))
    return (
        f"{persists} on every nonnegative solution on which that sum starts positive, and exactly one nonnegative "
        "equilibrium makes it positive. Otherwise none does."
    )


def _inside(theorem: Data) -> str:
    walls = ", ".join(f"{text(wall['inside'])} > 0" for wall in theorem["walls"])
    return f"every solution{_within(theorem)} that starts with {walls}"


def _comparison(model: Data, theorem: Data) -> str:
    return f"{_subject(model, theorem)} attracts {_inside(theorem)}, if {theorem['generation']['name']} < 1."


def _persistence(model: Data, theorem: Data) -> str:
    persists = _persists(theorem, theorem["persisting"])
    return f"{persists} on {_inside(theorem)}, and an equilibrium makes that sum positive."


def _critical(model: Data, theorem: Data) -> str:
    if theorem["verdict"] == "unstable":
        return f"{_subject(model, theorem)} is unstable{_within(theorem)}."
    among = (
        f", among the solutions that keep {', '.join(theorem['nonnegative'])} >= 0" if theorem["nonnegative"] else ""
    )
    return f"{_subject(model, theorem)} is locally asymptotically stable{_within(theorem)}{among}."


def _volume(model: Data, theorem: Data) -> str:
    return f"{_subject(model, theorem)} is not asymptotically stable{_within(theorem)}."


def _witness(model: Data, theorem: Data) -> str:
    point = f"the equilibrium ({_equations(theorem['point'])}) is unstable{_within(theorem)}"
    return f"With the admissible parameters {_equations(theorem['at']) or 'as they are'}, {point}."


def _hopf(model: Data, theorem: Data) -> str:
    speed, lyapunov = (text(theorem[key]["value"]) for key in ("speed", "lyapunov"))
    signs = {"positive": " > 0", "negative": " < 0", "open": ""}
    crossing = "Where that is not 0, there" if theorem["speed"]["sign"] == "open" else "There"
    direction = {
        "negative": "supercritical",
        "positive": "subcritical",
        "open": "supercritical if it is negative and subcritical if it is positive",
    }[theorem["lyapunov"]["sign"]]
    return (
        f"With {_equations(theorem['at'])} in the model, the equilibrium ({_equations(theorem['point'])}) has"
        f"{_within(theorem)} a pair of imaginary eigenvalues whose product is {text(theorem['determinant'])}. The "
        f"derivative of their real part by {theorem['parameter']} is {speed}{signs[theorem['speed']['sign']]}. "
        f"{crossing} is a Hopf bifurcation with the first Lyapunov coefficient {lyapunov}: {direction}."
    )


def _final_size(model: Data, theorem: Data) -> str:
    classes, stages = theorem["classes"], ", ".join(theorem["stages"])
    named = {name: node for name, node in classes.items() if node != Name(name)}
    relations = []
    for name in classes:
        terms = [f"({text(x)})*({other}(0) - {other}(inf))" for other, x in theorem["A"].get(name, {}).items()]
        terms += [f"({text(x)})*{stage}(0)" for stage, x in theorem["M"].get(name, {}).items()]
        relations.append(f"log({name}(0)/{name}(inf)) = {' + '.join(terms) or 0}")
    return (
        f"{f'Write {_equations(named)}. ' if named else ''}On every solution for all t >= 0{_within(theorem)} that "
        f"starts with {', '.join(classes)} > 0 and {stages} >= 0, the latter tend to 0, and {' and '.join(relations)}."
    )


def _radius(generation: Data) -> str:
    name, factors = generation["name"], generation["dominant"]
    if all(len(factor) == 1 for factor in factors):
        values = [text(tree.negate(factor[0])) for factor in factors]
        return f"Here {name} = max({', '.join(values)})." if values[1:] else f"Here {name} = {max(values, default=0)}."
    polynomials = " or of ".join(text(_polynomial(name, factor)) for factor in factors)
    return f"Here {name} is the largest real root of {polynomials}."


def _polynomial(name: str, coefficients: Iterable[Node]) -> Node:
    terms = []
    for power, coefficient in enumerate(reversed([tree.ONE, *coefficients])):
        [(sign, size)] = parts if len(parts := tree.signed_terms(coefficient)) == 1 else [(1, coefficient)]
        raised = [tree.Power((Name(name), tree.number(power)))] if power > 1 else [Name(name)] * power
        factors = raised if size == tree.ONE and raised else [size, *raised]
        terms += [(sign, tree.multiply((1, factor) for factor in factors))] if size != tree.ZERO else []
    return tree.add(reversed(terms))


_CLAIMS = {
    "equilibrium": _equilibrium,
    "reproduction": _reproduction,
    "stability": _stability,
    "volterra": _volterra,
    "quadratic": _volterra,
    "network": _volterra,
    "uniqueness": _uniqueness,
    "extinction": _comparison,
    "persistence": _persistence,
    "centre-manifold": _critical,
    "direct-method": _critical,
    "volume": _volume,
    "witness": _witness,
    "hopf": _hopf,
    "final-size": _final_size,
}
