"""The criteria by themselves, on a polynomial or a matrix."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stability.cli.common import Language, say, tell

if TYPE_CHECKING:
    from stability.teaching import Working

Polynomial = Annotated[str, typer.Argument(help='"s^3 + 2*s^2 + s + k", or the coefficients: "1, 2, 1, k".')]
Matrix = Annotated[str, typer.Argument(help='Rows between semicolons: "0, 1; -2, -3".')]
Variable = Annotated[str | None, typer.Option(help="The polynomial's variable, where that is not plain.")]
Assume = Annotated[list[str] | None, typer.Option(metavar="CONDITION", help="An assumption, such as 'k < 2'.")]
Real = Annotated[bool, typer.Option("--real", help="Let the symbols have any sign; otherwise they are positive.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=".tex, .pdf, .html, .md or .docx")]


def _show(working: "Working", output: Path | None, lang: str) -> None:
    if output is None:
        say(working.to_text(lang))
    else:
        working.write(output, lang=lang)
        tell(f"Wrote {output}.")


def routh(
    polynomial: Polynomial,
    variable: Variable = None,
    assume: Assume = None,
    real: Real = False,
    output: Output = None,
    lang: Language = "en",
) -> None:
    """Work the Routh array of a polynomial."""
    from stability import teaching

    _show(teaching.routh(polynomial, variable, assume=assume or (), real=real), output, lang)


def hurwitz(
    polynomial: Polynomial,
    variable: Variable = None,
    assume: Assume = None,
    real: Real = False,
    output: Output = None,
    lang: Language = "en",
) -> None:
    """Work the Hurwitz determinants of a polynomial."""
    from stability import teaching

    _show(teaching.hurwitz(polynomial, variable, assume=assume or (), real=real), output, lang)


def jury(
    polynomial: Polynomial,
    variable: Variable = None,
    assume: Assume = None,
    real: Real = False,
    output: Output = None,
    lang: Language = "en",
) -> None:
    """Work the Jury table of a polynomial."""
    from stability import teaching

    _show(teaching.jury(polynomial, variable, assume=assume or (), real=real), output, lang)


def lyapunov(
    matrix: Matrix,
    discrete: Annotated[bool, typer.Option("--discrete", help="Solve A'PA - P = -Q, not A'P + PA = -Q.")] = False,
    q: Annotated[str | None, typer.Option("--q", metavar="MATRIX", help="Q; the identity by default.")] = None,
    assume: Assume = None,
    real: Real = False,
    output: Output = None,
    lang: Language = "en",
) -> None:
    """Solve the Lyapunov equation of a matrix."""
    from stability import teaching

    time = "discrete" if discrete else "continuous"
    _show(teaching.lyapunov(matrix, q, time=time, assume=assume or (), real=real), output, lang)


def definiteness(
    matrix: Matrix, assume: Assume = None, real: Real = False, output: Output = None, lang: Language = "en"
) -> None:
    """Test whether a matrix is definite."""
    from stability import teaching

    _show(teaching.definiteness(matrix, assume=assume or (), real=real), output, lang)
