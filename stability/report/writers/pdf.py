"""Compile LaTeX with whichever TeX engine is installed."""

import os
import re
import shutil
import tempfile
from pathlib import Path
from subprocess import DEVNULL, TimeoutExpired, run

from stability import limits
from stability.errors import MissingToolError, StabilityError

_ENGINES = ("pdflatex", "xelatex", "lualatex")
_INSTALL = (
    "Install TeX Live (on Debian and Ubuntu: apt install texlive-latex-recommended texlive-pictures), MacTeX or "
    "MiKTeX, or write a .tex or .html file instead."
)


def compiled(source: str) -> bytes:
    """The PDF of a LaTeX document, run again until its references settle."""
    engine = next(filter(None, map(shutil.which, _ENGINES)), None)
    if engine is None:
        raise MissingToolError("a PDF needs a TeX engine, and none is on the PATH", mend=_INSTALL)
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    # pdfTeX derives the file's identifier from the folder, unless told not to.
    steady = r"\ifdefined\pdftrailerid\pdftrailerid{}\pdfinfoomitdate=1\fi" + "\n"
    env = {"SOURCE_DATE_EPOCH": "0"} | os.environ
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "report.tex").write_text(steady + source, encoding="utf-8")
        for _ in range(3):
            try:
                done = run(command, cwd=folder, env=env, stdin=DEVNULL, capture_output=True, timeout=limits.TEX_SECONDS)
            except TimeoutExpired:
                cause = f"TeX did not finish in {limits.TEX_SECONDS} s."
                raise StabilityError(f"{cause} Write a .tex file to see why.") from None
            log = done.stdout.decode(errors="replace")
            if missing := re.search(r"File `([^']+)' not found", log):
                raise MissingToolError(f"TeX lacks {missing[1]}", mend=_INSTALL)
            if done.returncode:
                error = re.search(r"(?m)^! (.*)", log)
                raise StabilityError(f"TeX failed: {error[1] if error else log[-200:]} Write a .tex file to see where.")
            if "Rerun" not in log:
                break
        return Path(folder, "report.pdf").read_bytes()
