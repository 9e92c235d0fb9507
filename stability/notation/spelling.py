"""How typeset symbols are spelled in plain names."""

import re
import unicodedata
from functools import cache

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon"
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", f"{_LOWER} phi chi psi omega".split()))
GREEK |= {letter: GREEK[letter.lower()].capitalize() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}
GREEK |= {"ϑ": "vartheta", "ϖ": "varpi", "ϱ": "varrho", "ς": "varsigma", "ϰ": "varkappa", "ϵ": "epsilon", "ϕ": "phi"}
GREEK_WORDS = frozenset({*GREEK.values(), "varepsilon", "varphi", "ell"})

SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789+-aehijklmnoprstuvx"))
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0123456789+-n"))
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("·⋅∙×∗\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’´", "'"),
    **dict.fromkeys("\u2061\u200b\ufeff", " "),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX")),
    **dict(zip("∆ß〖〗⩽⩾", "Δβ()≤≥")),
}


@cache
def _plain_character(character: str) -> str:
    if character in GREEK or character in _LOOKALIKES:
        return _LOOKALIKES.get(character, character)
    if unicodedata.category(character) == "Zs":
        return " "
    # One step only: full normalisation would turn a subscript into a digit and vartheta into theta.
    match unicodedata.decomposition(character).split():
        case ["<font>" | "<wide>" | "<compat>", code] | [code]:
            return _plain_character(chr(int(code, 16)))
    return character


def plain(source: str) -> str:
    """The text, character for character, with ordinary signs, spaces and letters for the typographic ones."""
    return source if source.isascii() else "".join(map(_plain_character, source))


def spelled(symbol: str) -> str:
    r"""The plain name of one symbol.

    >>> spelled("β₁"), spelled(r"\mu_{H}")
    ('beta_1', 'mu_H')
    """
    if symbol.isascii() and symbol.isidentifier():
        return symbol
    name = re.sub(r"\\(?:math[a-z]+|text[a-z]*|rm)\b", "", plain(symbol))
    name = re.sub(f"[{''.join(SUBSCRIPTS)}]+", lambda run: "_" + "".join(SUBSCRIPTS[c] for c in run[0]), name)
    name = re.sub(f"(?<=[{''.join(GREEK)}])(?=[0-9])", "_", name)
    name = re.sub(r"_\{(\w+), ?(\w+)\}", r"_\1_\2", name)
    name = re.sub(r"\\([A-Za-z]+)", lambda word: word[1] if word[1] in GREEK_WORDS else word[0], name)
    return "".join(GREEK.get(character, character) for character in name if character not in "{}$")
