"""Cut LaTeX, Unicode text or Maple into tokens of one common kind."""

import re
from typing import Literal, NamedTuple

from stability.notation.diagnostics import UNSUPPORTED
from stability.notation.spelling import GREEK, GREEK_WORDS, SUBSCRIPTS, SUPERSCRIPTS, plain, spelled
from stability.notation.tree import FUNCTIONS

Kind = Literal["number", "name", "word", "sign"]
Dialect = Literal["latex", "text", "maple"]


class Token(NamedTuple):
    """A piece of a formula, with its offsets in the source.

    A `name` is one symbol for certain, while a `word` is a run of letters that may be a product.
    """

    kind: Kind
    text: str
    start: int
    end: int


_SUB, _SUPER, _GREEK = "".join(SUBSCRIPTS), "".join(SUPERSCRIPTS), "".join(GREEK)
_LETTER = rf"[^\W\d_{_GREEK}{_SUB}{_SUPER}]"
_FONT = r"\\(?:math(?:rm|it|bf|sf|cal|scr|bb|frak|normal)|text(?:rm|it|bf|normal)?|mbox|operatorname|boldsymbol|bm)"
_GROUP = r"\{(?:[^{}]|\{[^{}]*\}){0,200}\}"
_IGNORED = (
    r"[^\S\n]+|\\[,;:! ]|\\(?:left|right)\s*\.|\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom)" + _GROUP + r"|\\(?:left"
    r"|right|[bB]igg?[lrm]?|(?:display|text)style|nonumber|notag|rm|it|bf|cal|limits|allowbreak)(?![A-Za-z])"
)
_COMMON = (
    rf"(?P<ignored>{_IGNORED})"
    r"|(?P<number>(?:[0-9]+(?:(?:[.,]|\{,\})[0-9]+)*|(?<![\w).])\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|\\(?P<accent>bar|overline|hat|widehat|tilde|widetilde)\s*(?P<accented>{_GROUP}|\\[A-Za-z]+|[A-Za-z])"
    rf"|{_FONT}\s*(?P<in_font>{_GROUP}|(?<= )[A-Za-z])"
    rf"|(?P<greek>[{_GREEK}]|\\(?:{'|'.join(sorted(GREEK_WORDS))})(?![A-Za-z]))"
    rf"|(?P<raised>[{_SUPER}]+)"
)
_SIGN = r"(?P<sign>\\\\\*?(?:\[[-\d. ]+[a-z]{2}\])?|\\[A-Za-z]+|\\.|\*\*|[<>:!=]=|->|[\s\S])"
_LATEX = re.compile(rf"{_COMMON}|(?P<word>{_LETTER}+)|{_SIGN}")
_TEXT = re.compile(rf"{_COMMON}|(?P<word>{_LETTER}(?:_*(?:{_LETTER}|[0-9]))*)|{_SIGN}")
_SUBSCRIPT = {
    "latex": re.compile(rf"\s*_\s*({_FONT}{_GROUP}|{_GROUP}|\\[A-Za-z]+|[0-9]+|\w)|([{_SUB}]+)"),
    "text": re.compile(rf"_({_GROUP}|\([\w+,-]+\)|[{_GREEK}]|(?:_*(?:{_LETTER}|[0-9]))+)|([{_SUB}]+|[0-9]+)"),
    "maple": re.compile(r"\[([\w, ]+)\]|_+([A-Za-z0-9_]+)"),
}
_STAR = re.compile(r"\^\s*(?:\*|\\ast\b|\\star\b|\{\s*(?:\*|\\ast|\\star)\s*\})")
_PRIME = re.compile(r"'|\^\\prime|\^\{(?:\\prime|')\}")
_SIGNS = {
    spelling: sign
    for sign, spellings in {
        "*": r"\cdot \times \ast",
        "/": r"\div",
        "^": "**",
        "<": r"\lt",
        ">": r"\gt",
        "<=": r"\le \leq \leqslant ≤",
        ">=": r"\ge \geq \geqslant ≥",
        "!=": r"\ne \neq ≠",
        ":=": r"\coloneqq \equiv ≔ ≡",
        "|": r"\vert \lvert \rvert",
        "'": r"\prime",
        "[": r"\lbrack",
        "]": r"\rbrack",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac",
        r"\sqrt": "√",
        r"\quad": r"\qquad",
        r"\partial": "∂",
        "and": r"\land \wedge ∧",
        "or": r"\lor \vee ∨",
        "not": r"\neg \lnot ¬",
    }.items()
    for spelling in spellings.split()
}
_DOTTED = dict(zip("ȦḂĊḊĖḞĠḢİṀṄȮṖṘṠṪẆẊẎŻėṁṅṗṙṡẇẋẏż", "ABCDEFGHIMNOPRSTWXYZemnprswxyz"))
CALLS = frozenset({*FUNCTIONS, "ln", *UNSUPPORTED})


def scan(source: str, dialect: Dialect, start: int = 0, end: int | None = None) -> list[Token]:
    """The tokens of a stretch of text. What is not mathematics becomes a `sign` too: refusing is the parser's job."""
    stretch, tokens, position = plain(source[start:end]), list[Token](), 0
    pattern = _LATEX if dialect == "latex" else _TEXT
    while found := pattern.match(stretch, position):
        pieces = _pieces(found, dialect)
        position = found.end()
        if pieces and pieces[-1][0] in ("name", "word"):
            position = _decorate(pieces, stretch, position, dialect)
        tokens += [Token(kind, text, start + found.start(), start + position) for kind, text in pieces]
    return tokens


def _pieces(found: re.Match[str], dialect: Dialect) -> list[tuple[Kind, str]]:
    written = found[0]
    match found.lastgroup:
        case "ignored":
            return []
        case "number":
            return [("number", written.replace("{,}", ","))]
        case "greek":
            return [("name", spelled(written))]
        case "raised":
            exponent = "".join(SUPERSCRIPTS[character] for character in written)
            return [("sign", "^"), ("sign", "{"), *(token[:2] for token in scan(exponent, "text")), ("sign", "}")]
        case "accented":
            accent = found["accent"].removeprefix("wide").replace("overline", "bar")
            name = spelled(found["accented"])
            return [("name", f"{name}_{accent}") if name.isidentifier() else ("sign", written)]
        case "in_font":
            name = spelled(found["in_font"]).strip()
            if name in ("and", "or", "not"):
                return [("sign", name)]
            if not name or name in ",.;":
                return [("sign", name)] if name else []
            return [("name", name) if name.isidentifier() else ("sign", r"\text")]
        case "word":
            if written in ("and", "or", "not"):
                return [("sign", written)]
            # A letter with a dot above is a derivative.
            if written[0] in _DOTTED:
                return [("sign", r"\dot"), ("word", _DOTTED[written[0]] + written[1:])]
            return [("word", written.replace("__", "_") if dialect == "maple" else written)]
    if dialect == "latex" and written in ("\n", "~"):
        return []
    if written.startswith("\\\\"):
        return [("sign", "\n")]
    if written in (r"\exp", r"\log", r"\ln", r"\min", r"\max", r"\abs"):
        return [("name", written[1:])]
    return [("sign", "'" if written == "\u0307" else _SIGNS.get(written, written))]


def _decorate(pieces: list[tuple[Kind, str]], stretch: str, position: int, dialect: Dialect) -> int:
    """Take a symbol's subscript, star and prime, in whichever order they come, and return the position after them."""
    kind, name = pieces.pop()
    single = len(name) == 1 or name in GREEK_WORDS
    after: list[tuple[Kind, str]] = []
    if dialect == "latex" and (prime := _PRIME.match(stretch, position)):
        after, position = [("sign", "'")], prime.end()
    star = _STAR.match(stretch, position)
    position = star.end() if star else position
    if found := _SUBSCRIPT[dialect].match(stretch, position):
        written = "".join(SUBSCRIPTS.get(character, character) for character in found[1] or found[2])
        index = re.sub(r"[\s()]", "", spelled("{" + written + "}"))
        # The step of S_{h,n+1} reads as in S_h(n+1).
        if step := re.fullmatch(r"(?:(\w+),)?([a-z])([+-])([0-9]+)", index):
            index = step[1] or ""
            after += [("sign", "("), ("word", step[2]), ("sign", step[3]), ("number", step[4]), ("sign", ")")]
        if re.fullmatch(r"[\w,]*", index):
            name, position = "_".join(filter(None, (name, *index.split(",")))), found.end()
            # Unbraced in plain text, a subscript has no visible end: beta_hS_h may be a product.
            if dialect == "text" and found[1] and written[0] not in "{(":
                kind = "word"
            elif dialect == "text" and single:
                kind = "name"
    if not star and (star := _STAR.match(stretch, position)):
        position = star.end()
    pieces += [(kind, name + "_star" * bool(star)), *after]
    return position
