"""LaTeX mathematics as the MathML that browsers draw."""

import html
import re
from collections.abc import Sequence
from functools import lru_cache

from stability.report.typeset.lines import cells

_PLAIN_FENCE = re.compile(r'<mo(?: stretchy="false")?>([(){}\[\]|/])</mo>')


@lru_cache(maxsize=4096)
def _converted(tex: str) -> str:
    from latex2mathml.converter import convert  # slow to load

    tex = tex.replace(r"\begin{bmatrix}", r"\left[ \begin{matrix}").replace(r"\end{bmatrix}", r"\end{matrix} \right]")
    tex = tex.replace(r"\displaystyle", "")
    # A decimal comma belongs to its number.
    inner = re.sub(r"^<math[^>]*>|</math>$", "", convert(tex.replace("{,}", ".")))
    inner = re.sub(r"&#x[0-9A-Fa-f]+;", lambda found: html.escape(html.unescape(found[0])), inner)
    if "{,}" in tex:
        inner = re.sub(r"(<mn>\d+)\.(?=\d)", r"\1,", inner)
    # Browsers slant every single letter unless it has its own attribute, and stretch every bracket.
    inner = re.sub(r"<mi>([Α-Ω])</mi>", r'<mi mathvariant="normal">\1</mi>', inner)
    inner = _PLAIN_FENCE.sub(r'<mo stretchy="false" lspace="0" rspace="0">\1</mo>', inner)
    inner = re.sub(r"([(\[{=,;≤≥]|&[lg]t;)</mo><mo>−", r'\1</mo><mo form="prefix">−', inner)
    inner = inner.replace('<mn mathvariant="bold">1', "<mn>𝟏").replace("<mtable", '<mtable displaystyle="true"')
    inner = re.sub(r">\\([{}]|[lr]vert)<", lambda found: ">|<" if "vert" in found[1] else f">{found[1]}<", inner)
    return inner.replace("<mo>*</mo>", "<mo>∗</mo>")


def mathml(tex: str, large: bool = False) -> str:
    """One inline formula as MathML, with full-size fractions if `large`."""
    style = ' displaystyle="true"' * large
    return f"<math{style}>{_converted(tex)}</math>"


def aligned(lines: Sequence[str]) -> str:
    """The lines of an alignment as a table, whose columns are set right and left in turn."""
    rows = [cells(line) for line in lines]
    if len(rows) == 1:
        return f'<math display="block">{_converted(" ".join(rows[0]))}</math>'
    body = ""
    for row in rows:
        parts = (_converted("{}" * (at % 2) + cell) if cell.strip() else "" for at, cell in enumerate(row))
        body += "<mtr>" + "".join(f"<mtd>{cell}</mtd>" for cell in parts) + "</mtr>"
    return f'<math display="block"><mtable class="aligned" displaystyle="true">{body}</mtable></math>'
