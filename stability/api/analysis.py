"""`analyze`, and its results as SymPy objects in the caller's own symbols."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from stability.algebra import matrices
from stability.algebra.matrices import Matrix
from stability.algebra.rational import Rat
from stability.analysis.derivation import Derivation, Progress
from stability.analysis.equilibria import families
from stability.analysis.formulas import Formulas, formulas_of
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.claims import Claim
from stability.errors import InputError
from stability.model import Model
from stability.notation import Node, names
from stability.notation.tree import Name
from stability.read import Loaded, load
from stability.read.loaded import identified

if TYPE_CHECKING:
    from stability.report.document import Document

Source = Model | Loaded | str | os.PathLike[str]


def loaded_from(source: Source) -> Loaded:
    if isinstance(source, str | os.PathLike):
        return load(os.fspath(source))
    if not isinstance(source, Model | Loaded):
        raise InputError(f"a {type(source).__name__} is not a model", mend="Give a Model, a path or a bundled name.")
    return Loaded(source) if isinstance(source, Model) else source


def in_symbols(model: Model, node: Node | None, definitions: Mapping[str, Node]) -> Any:
    """A formula as SymPy, with the abbreviations written out. None stays None."""
    from stability.notation.sympy_bridge import to_sympy

    known = dict(model.symbols)

    def converted(formula: Node) -> Any:
        for name in names(formula):
            if name in definitions and name not in done:
                done.add(name)
                known[name] = converted(definitions[name])
        return to_sympy(formula, known)

    done: set[str] = set()
    return None if node is None else converted(node)


def analyze(model: Source, *, progress: Progress | None = None) -> Analysis:
    """Analyse a model, a file or a bundled model. Each part of the result is computed when first asked for.

    >>> from stability import Model
    >>> sir = Model({"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}, infected=["I"])
    >>> result = analyze(sir)
    >>> result.r0
    b*beta/(mu*(gamma + mu))
    >>> result.endemic[0].stable_when
    True
    """
    source = loaded_from(model)
    return Analysis(source, Derivation(source.model, progress))


class Analysis:
    """What was derived from a model. A result that is None is undecided, or does not apply."""

    def __init__(self, source: Loaded, derivation: Derivation) -> None:
        self._source, self._whole, self.model = source, derivation, source.model

    @property
    def _derivation(self) -> Derivation:
        return self._whole.uncounted

    @property
    def _formulas(self) -> Formulas:
        return formulas_of(self._derivation)

    def _sympy(self, node: Node | None, more: Mapping[str, Node] | None = None) -> Any:
        stated, name = self._formulas.r0, self._derivation.formatter.r0
        r0 = {name: stated.node} if name and stated.node is not None else {}
        return in_symbols(self.model, node, {**self._formulas.rates, **stated.definitions, **r0, **(more or {})})

    def _value(self, value: Rat, more: Mapping[str, Node] | None = None) -> Any:
        return self._sympy(self._derivation.formatter.printer(value), more)

    def _matrix(self, matrix: Matrix, more: Mapping[str, Node] | None = None) -> Any:
        from sympy import ImmutableMatrix

        return ImmutableMatrix([[self._value(entry, more) for entry in row] for row in matrix])

    @cached_property
    def proportions(self) -> Analysis | None:
        """For a model whose every flow scales with the population, the analysis of its proportions."""
        inner = self._derivation.proportions
        return None if inner is None else Analysis(Loaded(inner.model), inner)

    @cached_property
    def r0(self) -> Any:
        """The spectral radius of the next-generation matrix."""
        return self.proportions.r0 if self.proportions else self._sympy(self._formulas.r0.node)

    @cached_property
    def r0_when(self) -> Any:
        """Where R0 is proved to be the threshold for invasion: True if the hypotheses of the method always hold."""
        return self.proportions.r0_when if self.proportions else self._sympy(self._formulas.r0_when)

    @cached_property
    def reproduction_numbers(self) -> dict[str, Any]:
        """By name, the numbers of which R0 is the largest."""
        numbers = self._derivation.formatter.numbers
        return {x.name: self._sympy(Name(x.name)) if x.number.has_closed_form else None for x in numbers}

    @property
    def hypotheses(self) -> dict[str, bool | None]:
        """Whether each hypothesis of the next-generation method holds for all admissible parameters."""
        return {hypothesis.name: hypothesis.holds for hypothesis in self._derivation.hypotheses}

    @cached_property
    def F(self) -> Any:
        """The Jacobian of the new infections at the disease-free state."""
        return self._matrix(found.generation.new) if (found := self._derivation.reproduction) else None

    @cached_property
    def V(self) -> Any:
        """The Jacobian of the transitions; for a map, the identity less that."""
        return self._matrix(found.generation.transitions) if (found := self._derivation.reproduction) else None

    @cached_property
    def next_generation_matrix(self) -> Any:
        return self._matrix(found.generation.matrix) if (found := self._derivation.reproduction) else None

    @cached_property
    def jacobian(self) -> Any:
        system = self._whole.system
        rows = matrices.mapped(system.linear_part(system.jacobian), system.region.expand)
        return self._matrix(rows if self._whole is not self._derivation else system.linear_part(system.jacobian))

    @cached_property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        return tuple(Equilibrium(self, family) for family in self._derivation.families)

    @cached_property
    def disease_free(self) -> tuple[Equilibrium, ...]:
        return tuple(Equilibrium(self, x) for x in self._derivation.disease_free.listed if x.kind == "disease-free")

    @property
    def endemic(self) -> tuple[Equilibrium, ...]:
        return tuple(equilibrium for equilibrium in self.equilibria if equilibrium.kind == "endemic")

    @cached_property
    def backward_when(self) -> Any:
        """The condition for the bifurcation at R0 = 1 to be backward."""
        return self._sympy(self._formulas.backward_when)

    @property
    def scenarios(self) -> Mapping[str, ScenarioAnalysis]:
        """Each has `r0`, `continuum`, `complete` and `equilibria`.

        An equilibrium there has `kind`, `coordinates`, `eigenvalues`, `type` and `stable`.
        """
        return self._derivation.scenarios

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        return notices(self._whole)

    @property
    def assumed(self) -> list[str]:
        """What the results take for granted, each with the way to change it."""
        return caveats_of(self._whole)["assumed"]

    @property
    def withheld(self) -> list[str]:
        """Why results that have been asked for are undecided, where the gate vetoed them or a step broke down."""
        return [item["message"] for item in caveats_of(self._whole, about_r0=False)["withheld"]]

    def to_json(self) -> dict[str, Any]:
        """What `stability analyze --json` prints."""
        from stability.report.data import analysis_data
        from stability.report.language import Phrases

        return analysis_data(self._whole, Phrases())

    def document(
        self, *, claims: Iterable[Claim] | Claim | None = None, lang: str = "en", detail: str = "full"
    ) -> Document:
        """The report. It audits the given claims, or else those of the model's file."""
        from stability.api.report import document_of

        source = self._source if claims is None else replace(self._source, claims=identified(claims, self.model))
        return document_of(source, lang=lang, detail=detail, derivation=self._whole)

    def to_latex(self, *, fragment: bool = False, **options: Any) -> str:
        """The report as LaTeX. The options are those of `document`."""
        from stability.report.writers import render

        return render(self.document(**options), "latex", fragment=fragment)

    def write(self, path: str | os.PathLike[str], *, fragment: bool = False, **options: Any) -> None:
        """Write the report as .tex, .pdf, .html, .md or .docx."""
        from stability.report.writers import write

        write(self.document(**options), path, fragment)

    def _repr_markdown_(self) -> str:
        return self.document(detail="brief")._repr_markdown_()

    def __repr__(self) -> str:
        return f"<Analysis of {self.model.name or ', '.join(self.model.states)}>"


class Equilibrium:
    """A family of equilibria. `zero` names the states that vanish, and `free` those that `point` leaves open."""

    def __init__(self, analysis: Analysis, family: families.Family) -> None:
        self._analysis, self._family, self._formulas = analysis, family, analysis._formulas
        self.kind, self.zero, self.free = family.kind, family.zero, family.free

    @cached_property
    def _names(self) -> dict[str, Node]:
        """The family's abbreviations and, where they have a closed form, its coordinates."""
        point = self._formulas.point(self._family) or {}
        return self._formulas.named(self._family) | {x: y for x, y in point.items() if x not in self.free}

    @cached_property
    def point(self) -> dict[Any, Any] | None:
        """By the states' symbols; None without a closed form."""
        model, point = self._analysis.model, self._formulas.point(self._family)
        if point is None:
            return None
        return {model.sympy(Name(state)): self._analysis._sympy(node, self._names) for state, node in point.items()}

    @cached_property
    def forces(self) -> dict[Any, Any]:
        """The forces of infection that served as unknowns, each in terms of the states. One of them may be `free`."""
        model, forces = self._analysis.model, self._family.forces
        return {model.sympy(Name(name)): self._analysis._value(value, {}) for name, value in forces.items()}

    @cached_property
    def polynomial(self) -> Any:
        """Where one polynomial equation in the free unknown is all that remains, that polynomial."""
        return self._analysis._value(self._family.equations[0].value, self._names) if self._family.polynomial else None

    @cached_property
    def exists_when(self) -> Any:
        return self._analysis._sympy(self._formulas.exists_when(self._family), self._names)

    @cached_property
    def stable_when(self) -> Any:
        """Exact where it exists, boundaries aside. Without a closed form, a state means its value here."""
        stated = self._formulas.stable_when(self._family)
        return self._analysis._sympy(stated.node, {**self._names, **stated.definitions})

    @cached_property
    def smooth_when(self) -> Any:
        """Where the model has a derivative here. `stable_when` says nothing of a corner."""
        return self._analysis._sympy(self._formulas.smooth_when(self._family), self._names)

    @property
    def globally_stable(self) -> bool | None:
        """True if it was proved: for a disease-free state, on the invariant region when R0 < 1."""
        return self._formulas.is_globally_stable(self._family) or None

    @property
    def _linearised(self) -> Linearisation | None:
        return (
            None if self._formulas.is_withheld(self._family) else self._analysis._derivation.linearisation(self._family)
        )

    @cached_property
    def jacobian(self) -> Any:
        """Without the states that a conserved total fixes. None where the model is not smooth."""
        linearised = self._linearised
        return None if linearised is None else self._analysis._matrix(linearised.jacobian, self._names)

    def characteristic(self, variable: Any = None) -> Any:
        """The factored characteristic polynomial, in a variable that is no symbol of the model."""
        import sympy

        linearised = self._linearised
        if linearised is None or any(block.factors is None for block in linearised.blocks):
            return None
        letters = (x for x in ("lambda", "s", "z", "x_") if x not in linearised.system.taken)
        variable = sympy.Symbol(next(letters, "eigenvalue")) if variable is None else variable
        factors = (factor.coefficients for block in linearised.blocks for factor in block.factors or ())
        values = ([self._analysis._value(x, self._names) for x in reversed(factor)] for factor in factors)
        return sympy.Mul(*(sympy.Add(*(x * variable**k for k, x in enumerate(factor))) for factor in values))

    def _repr_latex_(self) -> str:
        import sympy

        rows = [rf"{sympy.latex(x)} &= {sympy.latex(y)}" for x, y in (self.point or {}).items()]
        for label, condition in (("exists", self.exists_when), ("stable", self.stable_when)):
            rows.append(
                rf"\text{{{label}}} &: " + (r"\text{undecided}" if condition is None else sympy.latex(condition))
            )
        return "$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$"

    def __repr__(self) -> str:
        return f"<{self.kind} equilibrium {self.point or f'with {self.zero} at zero'}>"


@dataclass(frozen=True)
class Notice:
    """A warning about the model itself."""

    code: str
    subject: str
    message: str


def caveats_of(derivation: Derivation, about_r0: bool = True) -> dict[str, Any]:
    from stability.report.data import caveats
    from stability.report.language import Phrases

    return caveats(derivation, Phrases(), about_r0)


def notices(derivation: Derivation) -> tuple[Notice, ...]:
    from stability.report.data import warnings_data
    from stability.report.language import Phrases

    return tuple(Notice(x["code"], x["subject"], x["message"]) for x in warnings_data(derivation, Phrases()))
