"""Go through the theorems of a file, each on its own."""

import os
import time
from pathlib import Path
from typing import Any

from stability import limits
from stability.errors import InputError
from stability.verify.comparison import check_comparison
from stability.verify.document import Data, read, understood
from stability.verify.local import check_equilibrium, check_reproduction, check_stability
from stability.verify.outcome import NotCheckable, Rejected, TheoremResult, Verdict, Verification
from stability.verify.premises import Premises
from stability.verify.statements import model_lines, statement
from stability.verify.volterra import check_volterra

_CHECKS = {
    "equilibrium": check_equilibrium,
    "reproduction": check_reproduction,
    "stability": check_stability,
    "volterra": check_volterra,
    "extinction": check_comparison,
}


def verify(path: str | os.PathLike[str], seconds: float = limits.VERIFY_SECONDS) -> Verification:
    """Check a file of proofs. Theorems that are not reached within `seconds` are not checkable."""
    try:
        return verify_document(read(Path(path)), seconds)
    except InputError as error:
        raise error.within(os.fspath(path)) from None


def verify_document(document: Any, seconds: float = limits.VERIFY_SECONDS) -> Verification:
    """As `verify`, for the content of a file."""
    parsed = understood(document)
    model, deadline = parsed["model"], time.monotonic() + seconds
    results = (TheoremResult(x["kind"], statement(model, x), *_verdict(model, x, deadline)) for x in parsed["theorems"])
    return Verification(model_lines(model), tuple(results))


def _verdict(model: Data, theorem: Data, deadline: float) -> tuple[Verdict, str]:
    if theorem["kind"] == "unchecked":
        return "not checkable", f"it rests on {theorem['rests_on']}"
    try:
        _CHECKS[theorem["kind"]](premises := Premises(model, theorem, deadline))
    except Rejected as error:
        return "rejected", str(error)
    except NotCheckable as error:
        return "not checkable", str(error)
    except RecursionError:
        return "not checkable", "its abbreviations are nested too deeply"
    if grounds := sorted(premises.taken_on_trust):
        return "not checkable", f"it rests on {' and '.join(grounds)}; the other steps hold"
    return "verified", ""
