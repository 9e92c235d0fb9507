"""Choose the model among the equations of a paste, which may also hold restatements and steps of proofs."""

from itertools import groupby

from stability.errors import InputError
from stability.notation.limits import MAX_STATES
from stability.notation.spelling import GREEK_WORDS
from stability.read.files import line_of
from stability.read.statements import Statement, canonical, has_derivative, place_of

System = list[Statement]
_MAX_GROUPS = 200


def choose_system(found: list[Statement], content: str, variant: str, notes: list[str]) -> System:
    """The one system in a text, or the one whose number is `variant`."""
    manuscript = r"\begin{document}" in content or r"\section" in content
    equations = [item for item in found if item.kind in ("rate", "step")]
    if any(item.displayed for item in equations):
        equations = [item for item in equations if item.displayed]
    groups = [list(group) for _, group in groupby(equations, lambda item: item.group)]
    if len(equations) > MAX_STATES or len(groups) > _MAX_GROUPS:
        cause = f"there are more than {MAX_STATES:,} equations or {_MAX_GROUPS} groups of them"
        raise InputError(cause, mend="Paste only the model.")
    defined = {item.name for item in found if item.kind == "definition" and not _is_number(item)}
    systems = _merged([group for group in groups if not _is_working(group, defined)] or groups[:1], manuscript)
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
    if left_out := [
        f"{item.name} on line {line_of(content, item.start)}" for item in equations if id(item) not in used
    ]:
        notes.append(f"Equations left out as no part of the system: {', '.join(left_out)}.")
    return system


def _is_number(item: Statement) -> bool:
    return all(token.kind in ("number", "sign") for token in item.right)


def _is_working(group: System, defined: set[str]) -> bool:
    """Rest conditions, the derivative of a defined total and chains of steps come from a model and are not one."""

    def derived(item: Statement) -> bool:
        chained = any(token.text in ("=", "<", "<=", ">", ">=") for token in item.right)
        return chained or canonical(item.right) == "0" or has_derivative(item.right)

    return all(map(derived, group)) or (len(group) == 1 and group[0].name in defined)


def _mentions(system: System, other: System) -> bool:
    words = {token.text for item in system for token in item.right if token.kind in ("name", "word")}
    runs = " ".join(word for word in words if word.partition("_")[0] not in GREEK_WORDS) + " "
    return any(item.name in words or f"{item.name} " in runs or f" {item.name}" in runs for item in other)


def _merged(groups: list[System], manuscript: bool) -> list[System]:
    systems: list[System] = []
    for group in groups:
        written = {(item.name, canonical(item.right)) for item in group}
        for system in systems:
            if written <= {(item.name, canonical(item.right)) for item in system}:
                break
            if {item.name for item in group} & {item.name for item in system}:
                continue
            # In a manuscript, a lone derivative that nothing uses is that of a Lyapunov function or a total.
            lone = manuscript and len(group) == 1
            if _mentions(system, group) or (not lone and _mentions(group, system)):
                system += group
                break
        else:
            systems.append(list(group))
    return systems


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


def _repeated(system: System) -> tuple[Statement, Statement] | None:
    first: dict[str, Statement] = {}
    return next(((first[item.name], item) for item in system if first.setdefault(item.name, item) is not item), None)


def _two_equations(first: Statement, second: Statement, content: str, mend: str) -> InputError:
    lines = [line_of(content, item.start) for item in (first, second)]
    sides = [
        " ".join(content[item.right[0].start : item.right[-1].end].split()) if item.right else ""
        for item in (first, second)
    ]
    cause = (
        f"{first.name} has two equations: '{sides[0]:.60}' on line {lines[0]} and '{sides[1]:.60}' on line {lines[1]}"
    )
    return InputError(cause, f"line {lines[1]}", mend)
