"""Find the mathematics in a LaTeX fragment or manuscript. Every line keeps its number."""

import re
from typing import NamedTuple

from stability import limits
from stability.errors import InputError
from stability.read.files import line_of

_DISPLAYS = r"(?:equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|dmath|numcases|subnumcases|empheq)"
_OPENER = re.compile(rf"\\begin\{{({_DISPLAYS}\*?)\}}|\$\$?|\\[\[(]|\\[\\$]")
_LAYOUT = re.compile(
    r"\\begin\{(?:array|alignat\*?|alignedat|(?:sub)?numcases|empheq)\}(?:\[[^\]\n]{0,80}\])?\s*\{(?:[^{}]|\{[^{}]*\}){0,99}\}"
    r"|\\(?:begin|end)\{(?:aligned|alignedat|array|[dr]?cases|split|gathered|subequations)\}"
)
_DEFINITION = re.compile(
    r"\\(?:(?:re|provide|new|renew)command\*?|def)\s*\{?\s*\\([A-Za-z]+)\s*\}?\s*(?:\[(\d)\]|((?:#\d)*))\s*(?=\{)"
)
# The derivatives of the physics and diffcoeff packages, and decoration.
_BUILT_IN = dict.fromkeys(("dv", "odv", "diff"), (2, r"\frac{d#1}{d#2}")) | {"dd": (0, "d")}
_BUILT_IN |= {"textcolor": (2, "#2"), "color": (1, ""), "underbrace": (1, "#1"), "overbrace": (1, "#1")}


class Formula(NamedTuple):
    """The offsets of one stretch of mathematics, and whether it is displayed or inline."""

    start: int
    end: int
    displayed: bool


def looks_like_latex(content: str) -> bool:
    """Whether a text has the commands or delimiters that typeset equations nearly always have."""
    return bool(re.search(r"\\(?:begin|[dt]?frac|dot|beta|mu|gamma|alpha|cdot|left)(?![A-Za-z])|\$\$|\\\[", content))


def _blank(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0])


def prepared(content: str) -> str:
    """The text without comments, preamble and layout, and with the author's macros written out."""
    content = re.sub(r"(\\[\\%])|%.*", lambda found: found[1] or "", content)
    content = _without(content, r"\iffalse", r"\fi")
    for name in ("comment", "verbatim", "lstlisting", "tikzpicture"):
        content = _without(content, rf"\begin{{{name}}}", rf"\end{{{name}}}")
    content = _expanded(content).partition(r"\end{document}")[0]
    preamble, begin, body = content.rpartition(r"\begin{document}")
    return "\n" * preamble.count("\n") + begin + body


def _without(content: str, opener: str, closer: str) -> str:
    kept, *pieces = content.split(opener)
    parts = [piece.partition(closer) for piece in pieces]
    return kept + "".join("\n" * hidden.count("\n") + rest for hidden, _, rest in parts)


def formulas(content: str) -> list[Formula]:
    """Where the delimited mathematics is."""
    found, position = [], 0
    while opener := _OPENER.search(content, position):
        position = opener.end()
        if opener[0] in ("\\\\", "\\$"):
            continue
        closer = rf"\end{{{opener[1]}}}" if opener[1] else {r"\[": r"\]", r"\(": r"\)"}.get(opener[0], opener[0])
        if (end := content.find(closer, position)) < 0:
            raise InputError(f"{opener[0]} is never closed", f"line {line_of(content, position)}", f"Add {closer}.")
        # The column count of alignat is layout, and is blanked along with its \begin.
        start = opener.start() if _LAYOUT.match(content, opener.start()) else position
        found.append(Formula(start, end, opener[0] not in ("$", r"\(")))
        position = end + len(closer)
        if len(found) > limits.MAX_FORMULAS:
            raise InputError(f"there are more than {limits.MAX_FORMULAS:,} formulas", mend="Paste only the model.")
    return found


def without_layout(content: str) -> str:
    """The same text with inner environments and their braces blanked."""
    content = re.sub(r"\\end\{\w+\}\s*\\right\s*\\\}|\\left\s*\\\{\s*(?=\\begin)", _blank, content)
    # Cases on the right of an equation are not layout: they stay, to be refused.
    return _LAYOUT.sub(lambda found: found[0] if _is_operand(found) else _blank(found), content)


def _is_operand(found: re.Match[str]) -> bool:
    before = found.string[max(found.start() - 200, 0) : found.start()].rstrip("& \n\t")
    return before.endswith(("=", "+", "-")) and not re.search("end|aligned|split", found[0])


def _argument(content: str, position: int) -> tuple[str, int]:
    token = re.compile(r"\s*(\\[A-Za-z]+|\S)").match(content, position)
    if token and token[1] != "{":
        return token[1], token.end()
    depth = 0
    for brace in re.compile(r"\\.|[{}]").finditer(content, position):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if token and depth == 0:
            return content[token.end() : brace.start()], brace.end()
    raise InputError("a macro's brace is never closed", f"line {line_of(content, position)}", "Add its }.")


def _expanded(content: str) -> str:
    macros, kept, position = dict(_BUILT_IN), [], 0
    while found := _DEFINITION.search(content, position):
        body, end = _argument(content, found.end())
        body = re.sub(r"\\(?:ensuremath|xspace|mathop)(?![A-Za-z])|\{\}(?=\\!)", "", body).replace("\n", " ")
        macros[found[1]] = int(found[2] or len(found[3] or "") // 2), body
        kept += [content[position : found.start()], "\n" * content.count("\n", found.start(), end)]
        position = end
    content = "".join(kept) + content[position:]
    use = re.compile(rf"\\({'|'.join(macros)})(?![A-Za-z])")
    expansions = 0
    for _ in range(limits.MAX_MACRO_DEPTH):
        kept, position, length = [], 0, 0
        while found := use.search(content, position):
            count, body = macros[found[1]]
            end = found.end()
            for index in range(1, count + 1):
                argument, end = _argument(content, end)
                if body.count(f"#{index}") * len(argument) > limits.MAX_BYTES:
                    raise _endless(found[0])
                body = body.replace(f"#{index}", " " + argument.replace("\n", " "))
            if found[1].endswith("brace") and (caption := re.compile(r"\s*[_^]").match(content, end)):
                end = _argument(content, caption.end())[1]
            kept += [content[position : found.start()], f" {body}", " " * content[end : end + 1].isalpha()]
            kept.append("\n" * content.count("\n", found.start(), end))
            position, expansions, length = end, expansions + 1, length + len(body)
            if expansions > limits.MAX_EXPANSIONS or length > limits.MAX_BYTES // 10:
                raise _endless(found[0])
        if not kept:
            return content
        content = "".join(kept) + content[position:]
    raise _endless("a macro")


def _endless(macro: str) -> InputError:
    return InputError(f"{macro} expands without end, or to too much text", mend="Write it out in the equations.")
