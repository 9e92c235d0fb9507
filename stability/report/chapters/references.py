"""The sources of the theorems that a report uses, numbered in the order of their first use."""

from stability.report.document import Block, items, section
from stability.report.language import Phrases, fill

SOURCES = {
    "allen": "L. J. S. Allen, P. van den Driessche (2008). The basic reproduction number in some discrete-time "
    "epidemic models. *Journal of Difference Equations and Applications* 14, 1127–1147.",
    "blanchini": "F. Blanchini (1999). Set invariance in control. *Automatica* 35, 1747–1767.",
    "carr": "J. Carr (1981). *Applications of Centre Manifold Theory*. Springer.",
    "castillo-chavez": "C. Castillo-Chavez, B. Song (2004). Dynamical models of tuberculosis and their applications. "
    "*Mathematical Biosciences and Engineering* 1, 361–404.",
    "elaydi": "S. Elaydi (2005). *An Introduction to Difference Equations*, 3rd ed. Springer.",
    "gantmacher": "F. R. Gantmacher (1959). *The Theory of Matrices*, vol. 2. Chelsea.",
    "hethcote": "H. W. Hethcote, H. R. Thieme (1985). Stability of the endemic equilibrium in epidemic models with "
    "subpopulations. *Mathematical Biosciences* 75, 205–227.",
    "jury": "E. I. Jury (1964). *Theory and Application of the z-Transform Method*. Wiley.",
    "korobeinikov": "A. Korobeinikov (2007). Global properties of infectious disease models with nonlinear incidence. "
    "*Bulletin of Mathematical Biology* 69, 1871–1886.",
    "kuznetsov": "Yu. A. Kuznetsov (2004). *Elements of Applied Bifurcation Theory*, 3rd ed. Springer.",
    "lasalle": "J. P. LaSalle (1976). *The Stability of Dynamical Systems*. SIAM.",
    "ma": "J. Ma, D. J. D. Earn (2006). Generality of the final size formula for an epidemic of a newly invading "
    "infectious disease. *Bulletin of Mathematical Biology* 68, 679–702.",
    "perko": "L. Perko (2001). *Differential Equations and Dynamical Systems*, 3rd ed. Springer.",
    "shuai": "Z. Shuai, P. van den Driessche (2013). Global stability of infectious disease models using Lyapunov "
    "functions. *SIAM Journal on Applied Mathematics* 73, 1513–1532.",
    "vargas": "C. Vargas-De-León (2009). Constructions of Lyapunov functions for classic SIS, SIR and SIRS epidemic "
    "models with variable population size. *Foro-Red-Mat* 26.",
    "watmough": "P. van den Driessche, J. Watmough (2002). Reproduction numbers and sub-threshold endemic equilibria "
    "for compartmental models of disease transmission. *Mathematical Biosciences* 180, 29–48.",
    "zhao": "X.-Q. Zhao (2017). *Dynamical Systems in Population Biology*, 2nd ed. Springer.",
}


class Bibliography:
    """The sources that one report has cited."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def cite(self, key: str) -> str:
        """The citation of a source, such as [2]."""
        return f"[{self._numbers.setdefault(key, len(self._numbers) + 1)}]"

    def chapter(self, phrases: Phrases) -> Block | None:
        """The list of references, if anything was cited."""
        entries = [fill(SOURCES[key]) for key in self._numbers]
        return section(phrases("references.title"), items(entries, ordered=True)) if entries else None
