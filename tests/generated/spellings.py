"""Equal ways to write a model. Each takes the arguments of `Model` and gives others."""

import re

import sympy
from generated.arithmetic import NAME

_FUNCTIONS = {"min": sympy.Min, "max": sympy.Max, "abs": sympy.Abs}


def to_sympy(formula, definitions=()):
    """Names get a prefix, since SymPy and Python have their own S, gamma and lambda."""
    known = {f"_{name}": to_sympy(meaning) for name, meaning in dict(definitions).items()}
    return sympy.sympify(NAME.sub(r"_\g<0>", formula), _FUNCTIONS | known)


def to_text(expression):
    return re.sub(r"\b(Min|Max|Abs)\(|\b_", lambda found: found[0].lower().strip("_"), str(expression))


def _rewritten(rewrite):
    def spelling(model, draw):
        opened = model["definitions"] if draw.random() < 0.5 else {}
        equations = {x: to_text(rewrite(to_sympy(y, opened), to_sympy(x))) for x, y in model["equations"].items()}
        return model | {"equations": equations}

    return spelling


def _per_capita(rate, state):
    """As in I*(beta*S - gamma - mu)."""
    return sympy.collect(sympy.expand_mul(rate), state)


def _with_definitions(model, draw):
    """Rates and forces get the names that authors, and the engine, like best."""
    taken, stem = {*model["parameters"], *model["equations"]}, draw.choice(["k", "a", "lambda"])
    names = (sympy.Symbol(f"_{stem}_{i}") for i in range(1, 99) if f"{stem}_{i}" not in taken)
    rates = [sympy.collect(to_sympy(y), to_sympy(x)) for x, y in model["equations"].items()]
    shared, rates = sympy.cse(rates, names)
    definitions = model["definitions"] | {to_text(name): to_text(meaning) for name, meaning in shared}
    return model | {"equations": dict(zip(model["equations"], map(to_text, rates))), "definitions": definitions}


def _reordered(model, draw):
    def shuffled(items):
        return draw.sample(list(items), len(items))

    def terms(formula):
        return " + ".join(map(to_text, shuffled(to_sympy(formula).as_ordered_terms()))).replace("+ -", "- ")

    equations = {state: terms(formula) for state, formula in shuffled(model["equations"].items())}
    return model | {"equations": equations, "parameters": dict(shuffled(model["parameters"].items()))}


SPELLINGS = {
    "multiplied out": _rewritten(lambda rate, _: sympy.expand_mul(rate)),
    "factored": _rewritten(_per_capita),
    "over one denominator": _rewritten(lambda rate, _: sympy.together(rate)),
    "with definitions": _with_definitions,
    "reordered": _reordered,
}
