"""Cut pasted text into statements, and tell what the left side of each is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal

from stability import limits
from stability.errors import InputError
from stability.notation.scanner import Dialect, Token, scan
from stability.notation.vocabulary import is_symbol
from stability.read.files import line_of
from stability.read.manuscript import latex

Kind = Literal["rate", "step", "initial", "definition", "unsupported", "other"]
_NAME = r"(?P<name>[^\W\d]\w*)"
_CLOCK = r"(?P<clock>[a-z]|tau)"
_OF = r"(?:\((?:[a-z]|tau)\))?"  # the (t) of S(t)
_D = r"(?:d|\\partial)"
_LEFT_SIDES: list[tuple[Kind, str]] = [
    ("rate", rf"\\frac{_D}{_NAME}{_OF}\|{_D}{_CLOCK}{_OF}"),
    ("rate", rf"(?:\\frac{_D}\||{_D}/){_D}{_CLOCK}\(?{_NAME}{_OF}\)?"),
    ("rate", rf"\(?{_D}{_NAME}{_OF}\)?(?:/|\\over)\(?{_D}{_CLOCK}\)?"),
    ("rate", rf"[dD]iff\({_NAME}{_OF},{_CLOCK}\)"),
    ("rate", rf"D\({_NAME}\)\({_CLOCK}\)"),
    ("rate", rf"{_NAME}(?:\^?'(?:\({_CLOCK}\))?|\(t\)')"),
    ("rate", rf"\\dot{_NAME}(?:\({_CLOCK}\))?"),
    ("step", rf"{_NAME}\^?[(\[]?(?<=[\^(\[]){_CLOCK}\+1[)\]]?"),
    ("initial", rf"{_NAME}\(0\)"),
    ("definition", rf"{_NAME}(?:\((?P<arguments>[\w,]+)\))?"),
]
_DERIVATIVE = re.compile(
    r"[/|]\(?(?:d|\\partial)t|\\d+ot|\w''|\w'(?!\w)|[dD]iff\(|^\^?\w*D(?:_t)?\^|^\w+\([a-z]\+[2-9]\)$"
)
_CONNECTIVES = frozenset(["and", "where", "with", "for", "let", "Let", "dan", "dengan", "dimana", "mana", "untuk"])
_SEPARATORS = _CONNECTIVES | {"\n", ",", ";", ":", r"\quad", r"\text"}
_OPERATORS = ("+", "-", "*", "/", "^", "=", ":=")
_RELATIONS = ("=", ":=", "<", "<=", ">", ">=", r"\approx", r"\in")
_NUMBERING = r"\((?:[A-Z]\.)?[1-9][0-9]*(?:[.-][0-9]+)*\.?[a-z]?\)"
_LABEL = re.compile(
    rf"(?<=[^-+*/=^(\s·×−–])(?P<gap>(?:[ \t.…~&]|\\q?quad|\\eqno|\\hfill|\\[,; ]){{1,200}}+){_NUMBERING}"
    r"(?=[ \t]*+(?:$|\\\\|\$|\\\]|\\end))",
    re.MULTILINE,
)


@dataclass
class PastedStatement:
    """An equation `name = right` of some kind. Statements with no prose between them share a `group`."""

    kind: Kind
    right: list[Token]
    start: int
    group: int
    displayed: bool
    name: str = ""
    clock: str = ""
    arguments: str = ""
    # Set when the text leaves open where the right side ends; it matters only if the statement is used.
    doubt: InputError | None = field(default=None, init=False)

    @property
    def is_value(self) -> bool:
        """Whether the right side has only numbers and signs."""
        return bool(self.right) and all(token.kind in ("number", "sign") for token in self.right)

    @property
    def is_formula(self) -> bool:
        """Whether it defines a name by other names."""
        return self.kind == "definition" and not self.is_value


def statements(content: str, dialect: Dialect, notes: list[str]) -> list[PastedStatement]:
    """The statements of a text, in order, with offsets into it."""
    found: list[PastedStatement] = []
    group = 0
    for tokens, displayed in _passages(content, dialect, notes):
        group += 1
        for piece, doubt in _joined(_pieces(tokens, dialect), content, dialect):
            if statement := _statement(piece, group, displayed, dialect):
                statement.doubt = doubt
                found.append(statement)
            elif dialect == "text" and sum(map(_is_prose, piece)) > 1:
                group += 1
    return found


def _passages(content: str, dialect: Dialect, notes: list[str]) -> Iterator[tuple[list[Token], bool]]:
    """The tokens of each stretch of mathematics; displays with nothing between them are one stretch."""
    spans = latex.formulas(content) if dialect == "latex" else []
    if dialect == "latex":
        content = latex.without_layout(content)
    if (sum(span.end - span.start for span in spans) if spans else len(content)) > limits.MAX_MATHEMATICS:
        cause = f"there are over {limits.MAX_MATHEMATICS:,} characters of formulas"
        raise InputError(cause, mend="Paste only the model.")
    if dialect != "maple":
        content = _LABEL.sub(lambda label: _dropped(label, notes), content)
    # With no delimiters and no \\ anywhere, the lines are the rows.
    if dialect == "latex" and not spans and "\\\\" not in content:
        spans = [latex.Formula(*line.span(), True) for line in re.finditer(".+", content)]
    tokens: list[Token] = []
    previous = None
    for span in spans or [latex.Formula(0, len(content), True)]:
        if previous:
            between = re.sub(r"\\(?:begin|end|label)\{[^{}]*\}|\\\w+|\W", "", content[previous.end : span.start])
            if between not in ("", "and", "dan") or previous.displayed != span.displayed:
                yield tokens, previous.displayed
                tokens = []
        tokens += [*scan(content, dialect, span.start, span.end), Token("sign", "\n", span.end, span.end)]
        previous = span
    yield tokens, previous is None or previous.displayed


def _dropped(label: re.Match[str], notes: list[str]) -> str:
    if label["gap"] == " " and len(notes) < 100:
        notes.append(f"{label[0].strip()} at the end of a line was taken as an equation number.")
    return " " * len(label[0])


def _is_prose(token: Token) -> bool:
    return token.kind == "word" and token.text.isalpha() and token.text[1:].islower() and not is_symbol(token.text)


def _pieces(tokens: list[Token], dialect: Dialect) -> Iterator[tuple[list[Token], str]]:
    """The runs of tokens between separators, each with the separators before it."""
    piece: list[Token] = []
    before, depth = "", 0
    for index, token in enumerate(tokens):
        if dialect == "maple" and token.text == "\n":
            continue
        # Maple gathers equations in sets and lists.
        if dialect == "maple" and token.text in "{}[]" and depth <= 0:
            token = token._replace(text=",")
        if token.text == "&":
            # In "a &= b & c &= d" the middle mark parts two equations.
            following = tokens[index + 1].text
            if not piece or following in _OPERATORS or piece[-1].text in _OPERATORS:
                continue
            token = token._replace(text=r"\quad")
        depth += (token.text in ("(", "[", "{", r"\{")) - (token.text in (")", "]", "}", r"\}"))
        if token.text in _SEPARATORS and (depth <= 0 or token.text in ("\n", ";", r"\quad")):
            if piece:
                yield piece, before
                piece, before = [], ""
            before += token.text
            depth = 0 if token.text in ("\n", ";") else depth
        else:
            piece.append(token)
    if piece:
        yield piece, before


def _joined(
    pieces: Iterator[tuple[list[Token], str]], content: str, dialect: Dialect
) -> Iterator[tuple[list[Token], InputError | None]]:
    """Pieces with their continuation lines."""
    current: list[Token] = []
    doubt, depth, open_ended = None, 0, False
    for piece, before in pieces:
        texts = [token.text for token in piece]
        if not any(token.kind != "sign" or token.text in ")]}" for token in piece):
            continue
        own = any(text in _RELATIONS for text in texts[1:])
        between = before.replace(r"\quad", "").replace(r"\text", "")
        # After a comma on the same line, "5 S" may be the rest of "0, 5 S".
        broken = not between.replace("\n", "") or (between == "," and dialect != "maple" and piece[0].kind != "sign")
        dangling = bool(current) and (depth > 0 or current[-1].text in _OPERATORS)
        if open_ended and dialect != "maple" and ((texts[0] in _OPERATORS and not own) or texts[0] == "="):
            # Some authors repeat the operator on both sides of a line break.
            if current[-1].text == texts[0] and texts[0] in ("+", "*"):
                current.pop()
        elif not (open_ended and dangling and broken and not own):
            mathematical = dialect == "latex" or not any(map(_is_prose, piece))
            numbered = re.fullmatch(_NUMBERING, "".join(texts))
            if open_ended and broken and mathematical and not (own or numbered or current[-1].text == "."):
                doubt = _loose_line(content, piece[0].start)
            if current:
                yield current, doubt
            current, doubt, depth, open_ended = [], None, 0, "=" in texts or ":=" in texts
        current += piece
        depth += sum(text in ("(", "[", "{") for text in texts) - sum(text in (")", "]", "}") for text in texts)
    if current:
        yield current, doubt


def _loose_line(content: str, offset: int) -> InputError:
    written = content[offset : offset + 30].split("\n")[0].strip()
    cause = f"'{written}' can be read as the rest of the equation before it or as something apart"
    return InputError(cause, "", "Start it with its operator, or end that equation with a comma.")


def _statement(piece: list[Token], group: int, displayed: bool, dialect: Dialect) -> PastedStatement | None:
    texts = [token.text for token in piece]
    # In Maple, "name :=" only labels the equation after it.
    if dialect == "maple" and ":=" in texts and "=" in texts[texts.index(":=") :]:
        piece, texts = piece[texts.index(":=") + 1 :], texts[texts.index(":=") + 1 :]
    signs = [index for index, text in enumerate(texts) if text in ("=", ":=")]
    if not signs or not signs[0]:
        return None
    left, right = piece[: signs[0]], piece[signs[0] + 1 :]
    while right and right[-1].text in (".", "…"):
        right.pop()
    for start in _starts(left, dialect):
        for kind, pattern in _LEFT_SIDES:
            if (found := re.fullmatch(pattern, canonical(left[start:]))) and _fits(kind, left[start:]):
                return PastedStatement(kind, right, left[start].start, group, displayed, **found.groupdict(""))
    return PastedStatement("unsupported" if has_derivative(left) else "other", right, left[0].start, group, displayed)


def _fits(kind: Kind, left: list[Token]) -> bool:
    """A definition names one symbol: in "mu N = b" there are two."""
    return kind != "definition" or (left[0].kind != "sign" and (len(left) == 1 or left[1].text == "("))


def _starts(left: list[Token], dialect: Dialect) -> Iterator[int]:
    """Where a left side may begin: at once, or after a bullet, a number or words."""
    yield 0
    if dialect == "latex":
        return
    window = left[:6]
    for index, prefix in enumerate(accumulate(token.text for token in window[:-1]), 1):
        if re.fullmatch(rf"[>•*{{⎧⎨⎩⎪]|{_NUMBERING}|[0-9]+[.)]|[a-z]\)", prefix):
            yield index
    yield from (index for index in range(max(len(left) - 20, 1), len(left)) if _is_prose(left[index - 1]))


def canonical(tokens: list[Token]) -> str:
    """The tokens as one string without braces; a bar parts the halves of a fraction."""
    written = "".join(token.text for token in tokens)
    return re.sub(r"\}\{(?=\{*(?:d|\\partial))", "|", written).replace("{", "").replace("}", "").replace("__", "_")


def has_derivative(tokens: list[Token]) -> bool:
    """Whether the tokens hold a derivative, or a value several steps ahead."""
    return bool(_DERIVATIVE.search(canonical(tokens[:200])))


def place_of(content: str, offset: int) -> str:
    """A line, and the text at an offset in it."""
    excerpt = " ".join(content[offset : offset + 16].split("\n")[0].split())
    return f"line {line_of(content, offset)}" + (f", at '{excerpt}'" if excerpt else "")
