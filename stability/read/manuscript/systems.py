"""Choose the model among the equations of a paste, which may also hold restatements and steps of proofs."""

from itertools import groupby

from stability import limits
from stability.errors import InputError
from stability.notation.spelling import GREEK_WORDS
from stability.read.files import line_of
from stability.read.manuscript.statements import PastedStatement, canonical, has_derivative, place_of

System = list[PastedStatement]
_Definitions = dict[str, PastedStatement]


def choose_system(found: list[PastedStatement], content: str, variant: str, notes: list[str]) -> System:
    """The one system in a text, or the one whose number is `variant`."""
    manuscript = r"\begin{document}" in content or r"\section" in content
    equations = [item for item in found if item.kind in ("rate", "step")]
    if any(item.displayed for item in equations):
        equations = [item for item in equations if item.displayed]
    groups = [list(group) for _, group in groupby(equations, lambda item: item.group)]
    if len(equations) > limits.MAX_STATES or len(groups) > limits.MAX_GROUPS:
        cause = f"there are more than {limits.MAX_STATES:,} equations or {limits.MAX_GROUPS} groups of them"
        raise InputError(cause, mend="Paste only the model.")
    defined = {item.name: item for item in reversed(found) if item.is_formula}
    candidates = [group for group in groups if not _is_proof_step(group, defined)] or groups[:1]
    systems = _merged(candidates, defined, manuscript)
    if manuscript and any(len(system) > 1 for system in systems):
        systems = [system for system in systems if len(system) > 1]
    system = _pick(systems, content, variant) if systems else []
    for item in found:
        if item.kind == "unsupported" and (not (manuscript and system) or item.group in {e.group for e in system}):
            mend = "Write a first derivative or a next value alone on the left, as in dS/dt = ... or S(n+1) = ..."
            raise InputError("this left side is not supported", place_of(content, item.start), mend)
    if not system:
        mend = "Write one for each state, such as dS/dt = ... or S(n+1) = ..., or give a TOML model file."
        raise InputError("no equations were found", mend=mend)
    if twice := _repeated(system):
        raise _two_equations(*twice, content, "Keep one, or correct the left side of the other.")
    used = {id(item) for item in system}
    if left_out := [f"{x.name} on line {line_of(content, x.start)}" for x in equations if id(x) not in used]:
        notes.append(f"Equations left out as no part of the system: {', '.join(left_out)}.")
    return system


def _is_proof_step(group: System, defined: _Definitions) -> bool:
    """Whether equations come from a model and are not one.

    Such are equilibrium conditions, the derivative of a defined total, and chains of steps.
    """

    def derived(item: PastedStatement) -> bool:
        chained = any(token.text in ("=", "<", "<=", ">", ">=") for token in item.right)
        return chained or canonical(item.right) == "0" or has_derivative(item.right)

    return all(map(derived, group)) or (len(group) == 1 and group[0].name in defined)


class _Candidate:
    """Equations that may belong together, with the words they use directly or through definitions."""

    def __init__(self, equations: System, defined: _Definitions) -> None:
        self.equations = list(equations)
        self.sides = {item.name: canonical(item.right) for item in equations}
        self.words: set[str] = set()
        pending = list(equations)
        for item in pending:
            fresh = {part for token in item.right if token.kind != "sign" for part in _parts(token.text)} - self.words
            self.words |= fresh
            pending += [defined[word] for word in fresh if word in defined and word not in self.sides]

    def uses(self, other: "_Candidate") -> bool:
        """Whether these equations mention a state of the other's."""
        return not self.words.isdisjoint(other.sides)


def _parts(word: str) -> list[str]:
    """The names that a run of letters may begin or end with."""
    cuts = () if word.partition("_")[0] in GREEK_WORDS else range(1, min(len(word), 12))
    return [word, *(part for cut in cuts if "_" not in word[cut - 1 : cut + 1] for part in (word[:cut], word[cut:]))]


def _merged(groups: list[System], defined: _Definitions, manuscript: bool) -> list[System]:
    systems: list[_Candidate] = []
    for group in (_Candidate(equations, defined) for equations in groups):
        # In a manuscript, a lone derivative that nothing uses is that of a Lyapunov function or a total.
        lone = manuscript and len(group.equations) == 1
        for system in systems:
            if group.sides.items() <= system.sides.items():
                break
            linked = system.uses(group) or (not lone and group.uses(system))
            if linked and system.sides.keys().isdisjoint(group.sides):
                system.equations += group.equations
                system.sides |= group.sides
                system.words |= group.words
                break
        else:
            systems.append(group)
    return [system.equations for system in systems]


def _pick(systems: list[System], content: str, variant: str) -> System:
    numbered = {str(number): system for number, system in enumerate(systems, 1)}
    if variant in numbered or (not variant and len(systems) == 1):
        return numbered[variant or "1"]
    choices = "; ".join(
        f":{number} for {', '.join(item.name for item in system[:12])} from line {line_of(content, system[0].start)}"
        for number, system in numbered.items()
    )
    mend = f"To choose a system, add to the file's name {choices}."
    if not variant and (twice := _repeated([item for system in systems for item in system])):
        raise _two_equations(*twice, content, f"Keep one. {mend}")
    raise InputError(f"there is no system {variant}" if variant else "there are several systems", mend=mend)


def _repeated(system: System) -> tuple[PastedStatement, PastedStatement] | None:
    first: dict[str, PastedStatement] = {}
    return next(((first[item.name], item) for item in system if first.setdefault(item.name, item) is not item), None)


def _two_equations(first: PastedStatement, second: PastedStatement, content: str, mend: str) -> InputError:
    def quoted(item: PastedStatement) -> str:
        side = " ".join(content[item.right[0].start : item.right[-1].end].split()) if item.right else ""
        return f"'{side:.60}' on line {line_of(content, item.start)}"

    cause = f"{first.name} has two equations: {quoted(first)} and {quoted(second)}"
    return InputError(cause, f"line {line_of(content, second.start)}", mend)
