"""The set that a theorem speaks of: the model, its hypotheses, and changes of variable that are shown to cover it."""

from collections.abc import Iterable, Mapping

from stability.notation import Node, names, text
from stability.verify.chart import SIGNS, ZERO, Chart
from stability.verify.document import Data
from stability.verify.formulas import Differentiated, Evaluator, Scope
from stability.verify.outcome import Rejected, require, step
from stability.verify.quotients import Quotient, QuotientField

_ROOM_FOR_FUNCTIONS = 10  # spare variables of the ring, for roots, exponentials and an eigenvalue


class Premises:
    """The model and hypotheses of one theorem, as facts and rewriting rules on a chart.

    `constants` are the names that stay fixed along a solution. The theorem's formulas may use no others.
    `room` is for further variables, beyond two for each state.
    """

    def __init__(self, model: Data, theorem: Data, deadline: float, room: int = 0) -> None:
        self.model, self.theorem = model, theorem
        self.states, self.discrete = list(model["equations"]), model["time"] == "discrete"
        own = [*model["parameters"], *model["definitions"], *self.states]
        require(len(set(own)) == len(own) and set(model["infected"]) <= set(self.states), "the model's names clash")
        size = len(own) + len(self.states) + sum(len(theorem[key]) for key in ("variables", "let", "chart"))
        self.arithmetic = QuotientField(size + room + _ROOM_FOR_FUNCTIONS, deadline)
        self.chart = Chart(self.arithmetic)
        self.evaluator = Evaluator(self.chart)
        self.constants: dict[str, Differentiated] = {}
        self.taken_on_trust: set[str] = set()
        self._charted: dict[str, Differentiated] = {}
        self._waiting = dict(model["definitions"])
        for name, sign in model["parameters"].items():
            self.declare(name, sign)
        for condition in model["assume"]:
            self.evaluator.assume(condition, self.constant)
        for name in (*theorem["variables"], *theorem["let"]):
            require(name not in model["definitions"], f"{name} is defined twice")
        for name, sign in theorem["variables"].items():
            self.declare(name, sign)
        for name, node in theorem["let"].items():
            require(name not in self.constants and name not in self.states, f"{name} is defined twice")
            self._waiting[name] = node

    def declare(self, name: str, sign: str) -> Quotient:
        """A new constant, of which only the sign is known."""
        require(name not in self.constants, f"{name} is defined twice")
        self.constants[name] = Differentiated(self.chart.variable(SIGNS[sign]))
        return self.constants[name].value

    def is_taken(self, name: str) -> bool:
        """Whether a name is already that of a constant, an abbreviation or a state."""
        return name in self.constants or name in self._waiting or name in self.states

    def constant(self, name: str) -> Differentiated:
        """The value of a parameter, a variable or an abbreviation.

        An abbreviation is evaluated when first used, by which time more is known about its denominators.
        """
        if name not in self.constants:
            require(name in self._waiting, f"{name} has no meaning here")
            node = self._waiting.pop(name)  # so that it cannot be defined by itself
            try:
                self.constants[name] = Differentiated(self.chart.abbreviation(self.value(node)))
            finally:
                self._waiting[name] = node
        return self.constants[name]

    def value(self, node: Node) -> Quotient:
        """The value of a formula in the constants."""
        return self.evaluator.jet(node, self.constant).value

    def scope(self, extra: Mapping[str, Differentiated]) -> Scope:
        """The constants, with some further names that take precedence."""
        return lambda name: extra[name] if name in extra else self.constant(name)

    def moving(self, values: Mapping[str, Quotient]) -> dict[str, Differentiated]:
        """States at these values, as variables to differentiate by."""
        return {state: Differentiated(value, {state: self.arithmetic.number(1)}) for state, value in values.items()}

    def field(self, states: Mapping[str, Differentiated]) -> dict[str, Differentiated]:
        """The right-hand sides, from the model's own equations."""
        known = {name: self.constants[name] for name in self.model["parameters"]} | dict(states)

        def scope(name: str) -> Differentiated:
            require(name in known, f"{name} has no meaning in the model")
            return known[name]

        with step("the model's equations"):
            for name in _needed(self.model["definitions"], self.model["equations"].values()):
                known[name] = self.evaluator.jet(self.model["definitions"][name], scope)
            return {state: self.evaluator.jet(node, scope) for state, node in self.model["equations"].items()}

    def change(self, right_side: Differentiated, state: Quotient) -> Quotient:
        """What vanishes at an equilibrium: f(x) for a flow, and f(x) - x for a map."""
        return right_side.value - state if self.discrete else right_side.value

    def enter(self, moving: Mapping[str, Differentiated] | None = None) -> None:
        """Assume what the theorem gives, and follow its chart, which may also change the `moving` states."""
        for condition in self.theorem["given"]:
            with step(f"given {text(condition)}"):
                self.evaluator.assume(condition, self.constant)
        self.chart.refresh()
        self._charted = local = dict(moving or {})
        for number, change in enumerate(self.theorem["chart"], 1):
            with step(f"change of variable {number}, {change['replace']} = {text(change['by'])}"):
                self._change_variable(change, local)
        for lemma in self.theorem.get("lemmas", ()):
            value = self.evaluator.jet(lemma["value"], self.scope(moving or {})).value
            self.expect(value, lemma["sign"], text(lemma["value"]), lemma["squares"])
            self.chart.assume(value, SIGNS[lemma["sign"]])
        for lemma in self.theorem["unchecked"]:
            if not self.evaluator.follows(lemma["claim"], self.scope(moving or {})):
                self.evaluator.assume(lemma["claim"], self.scope(moving or {}))
                self.taken_on_trust.add(lemma["rests_on"])
            self.chart.refresh()

    def expect(
        self,
        value: Quotient,
        sign: str,
        what: str,
        squares: Data | None,
        extra: Mapping[str, Differentiated] | None = None,
    ) -> None:
        """Reject the theorem unless a value has the named sign, even when a sum of squares is taken from its size."""
        if squares:
            scope, parts = self.scope({**self._charted, **(extra or {})}), []
            for term in squares["terms"]:
                weight, root = (self.evaluator.jet(term[key], scope).value for key in ("weight", "root"))
                self.chart.expect(weight, "nonnegative", "the weight of a square")
                parts.append(weight * root**2)
            scale = self.evaluator.jet(squares["scale"], scope).value
            self.chart.expect(scale, "nonnegative", "the scale of the squares")
            taken = scale * self.arithmetic.total(parts) * (-1 if sign == "negative" else 1)
            value, what = self.chart.flat(value) - self.chart.flat(taken), f"{what}, less its squares,"
        self.chart.expect(value, sign, what)

    def _change_variable(self, change: Data, local: dict[str, Differentiated]) -> None:
        chart, scope, new = self.chart, self.scope(local), change.get("new")
        old = scope(change["replace"]).value
        if new is None:
            image = self.evaluator.jet(change["by"], scope).value
            require(chart.has(image - old, ZERO), "the equation does not follow from the hypotheses")
        else:
            # Each point of the set gives the new variable a value of the declared sign, so none is left out.
            require(not self.is_taken(new["name"]) and new["name"] not in local, f"{new['name']} is defined twice")
            meaning = self._meaning(new, scope)
            local[new["name"]] = Differentiated(variable := chart.variable(SIGNS[new["sign"]]))
            image = self.evaluator.jet(change["by"], scope).value
            back = image.substituted(min(variable.variables), meaning)
            require(chart.is_zero(back - old), f"it does not undo {new['name']} = {text(new['is'])}")
        chart.replace(old, image, solved=new is None)

    def _meaning(self, new: Data, scope: Scope, retries: int = 3) -> Quotient:
        """A new variable's value. Its sign may follow only from what the hypotheses imply."""
        try:
            meaning = self.evaluator.jet(new["is"], scope).value
            if not self.chart.has(meaning, SIGNS[new["sign"]]):
                self.chart.add_parts(self.chart.flat(meaning).variables)
            self.chart.expect(meaning, new["sign"], text(new["is"]))
        except Rejected:
            if not retries:
                raise
            self.chart.add_consequences()
            return self._meaning(new, scope, retries - 1)
        return meaning

    def written_point(self) -> dict[str, Quotient]:
        """The theorem's point, once it is shown to be an equilibrium."""
        require(set(self.theorem["point"]) == set(self.states), "the point needs one coordinate for each state")
        with step("the point"):
            point = {state: self.chart.abbreviation(self.value(self.theorem["point"][state])) for state in self.states}
        for state, side in self.field({state: Differentiated(value) for state, value in point.items()}).items():
            change = self.change(side, point[state])
            require(self.chart.is_zero(change) or self.chart.has(change, ZERO), f"{state} is not at rest at the point")
        return point

    def any_equilibrium(self, zero: list[str]) -> dict[str, Quotient]:
        """An arbitrary equilibrium at which these states vanish and, unless the domain is real, no others do."""
        require(set(zero) <= set(self.states), "only states can be zero")
        require(not set(self.theorem["variables"]) & set(self.states), "a state cannot also be a constant")
        sign = "real" if self.model["domain"] == "real" else "positive"
        point = {x: self.arithmetic.number(0) if x in zero else self.declare(x, sign) for x in self.states}
        with self.evaluator.assuming():
            sides = self.field({state: Differentiated(value) for state, value in point.items()})
        for state, side in sides.items():
            self.chart.assume(self.change(side, point[state]), ZERO)
        return point

    def vector(self, written: Mapping[str, Node], states: list[str]) -> dict[str, Quotient]:
        """The values of a vector that is written by states. Entries that are left out are 0."""
        return dict(zip(states, self.matrix({"": written}, [""], states)[0]))

    def matrix(
        self, written: Mapping[str, Mapping[str, Node]], states: list[str], columns: list[str] | None = None
    ) -> list[list[Quotient]]:
        """The values of a matrix that is written by rows and columns. Entries that are left out are 0."""
        columns = states if columns is None else columns
        if stray := {*written} - {*states} | {column for row in written.values() for column in row} - {*columns}:
            raise Rejected(f"{min(stray)} is no row or column of the matrix")
        self.arithmetic.spend(len(states) * len(columns))
        zero = self.arithmetic.number(0)
        return [[self.value(written[x][y]) if y in written.get(x, ()) else zero for y in columns] for x in states]


def _needed(definitions: Mapping[str, Node], nodes: Iterable[Node]) -> list[str]:
    """The definitions that some formulas rest on, in their own order."""
    used = {name for node in nodes for name in names(node)}
    for name in reversed(list(definitions)):
        used.update(names(definitions[name]) if name in used else ())
    return [name for name in definitions if name in used]
