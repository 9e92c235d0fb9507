"""Go through the theorems of a file, each on its own."""

import os
import time
from pathlib import Path

from stability import limits
from stability.errors import InputError
from stability.verify.centre_manifold import check_centre_manifold
from stability.verify.comparison import check_comparison
from stability.verify.direct_method import check_direct_method
from stability.verify.document import Data, read, understood
from stability.verify.final_size import check_final_size
from stability.verify.hopf import check_hopf
from stability.verify.local import check_equilibrium, check_reproduction, check_stability
from stability.verify.network import check_network, check_uniqueness
from stability.verify.outcome import NotCheckable, Rejected, TheoremResult, Verdict, Verification
from stability.verify.persistence import check_persistence
from stability.verify.premises import Premises
from stability.verify.quadratic import check_quadratic
from stability.verify.statements import model_lines, statement
from stability.verify.volterra import check_volterra
from stability.verify.volume import check_volume
from stability.verify.witness import check_witness

_CHECKS = {
    "equilibrium": check_equilibrium,
    "reproduction": check_reproduction,
    "stability": check_stability,
    "volterra": check_volterra,
    "extinction": check_comparison,
    "quadratic": check_quadratic,
    "network": check_network,
    "uniqueness": check_uniqueness,
    "persistence": check_persistence,
    "centre-manifold": check_centre_manifold,
    "direct-method": check_direct_method,
    "volume": check_volume,
    "witness": check_witness,
    "hopf": check_hopf,
    "final-size": check_final_size,
}
_FURTHER_POINTS = 3  # arbitrary ones that these kinds may need, each with a variable for each state
_AWAY_FROM_REST = ("quadratic", "network", "uniqueness", "extinction", "persistence", "direct-method", "volume")


def verify(path: str | os.PathLike[str], seconds: float = limits.VERIFY_SECONDS) -> Verification:
    """Re-check a file of saved proofs, as `stability verify` does.

    Each theorem is checked from the model's equations in exact arithmetic, by code that shares no algebra with the
    search that found it. docs/proofs.md lists what is checked and what is trusted.

    Args:
        path: A JSON file written by `stability prove`.
        seconds: The time allowed for the whole file. Theorems that are not finished by then are "not checkable".

    Returns:
        The model as the file states it, and a verdict on each theorem.

    Raises:
        InputError: The file cannot be read, or is not a well-formed file of proofs. A wrong proof is no error: its
            verdict is "rejected".

    Example:
        >>> import json, pathlib, tempfile
        >>> from stability import Model
        >>> from stability.analysis.derivation import Derivation
        >>> from stability.certify.certificate import certificate
        >>> proofs = certificate(Derivation(Model({"x": "b - k*x"})))  # what `stability prove` saves
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "proofs.json")
        ...     _ = path.write_text(json.dumps(proofs))
        ...     first = verify(path).results[0]
        >>> first.verdict, first.statement
        ('verified', 'The point (x = b/k) is an equilibrium, with x > 0.')
    """
    try:
        return verify_document(read(Path(path)), seconds)
    except InputError as error:
        raise error.within(os.fspath(path)) from None


def verify_document(document: object, seconds: float = limits.VERIFY_SECONDS) -> Verification:
    """Re-check saved proofs that are already in memory, as `verify` does those in a file.

    Args:
        document: The content of a file of proofs, as `json.load` gives it. Its shape is checked first.
        seconds: The time allowed for all its theorems.

    Returns:
        The model as the document states it, and a verdict on each theorem.

    Raises:
        InputError: The document is not in the format of docs/proofs.md.

    Example:
        A wrong equilibrium of x' = b - k*x is rejected:

        >>> model = {"name": "", "time": "continuous", "domain": "nonnegative", "assume": [], "definitions": {},
        ...          "parameters": {"b": "positive", "k": "positive"}, "equations": {"x": "b - k*x"}, "infected": []}
        >>> theorem = {"kind": "equilibrium", "point": {"x": "k/b"}, "positive": ["x"],
        ...            "variables": {}, "let": {}, "given": [], "chart": [], "unchecked": []}
        >>> [result] = verify_document({"stability_proofs": 1, "model": model, "theorems": [theorem]}).results
        >>> result.verdict, result.reason
        ('rejected', 'x is not at rest at the point')
    """
    parsed = understood(document)
    model, theorems, deadline = parsed["model"], parsed["theorems"], time.monotonic() + seconds
    verdicts, slow = [], []
    # Each theorem has an even share of the time first, so that a long one cannot starve those after it.
    for place, theorem in enumerate(theorems):
        share = time.monotonic() + (deadline - time.monotonic()) / (len(theorems) - place)
        verdicts.append(_verdict(model, theorem, share))
        slow += [place] if time.monotonic() > share and verdicts[-1][0] == "not checkable" else []
    for place in slow:
        verdicts[place] = _verdict(model, theorems[place], deadline)
    results = (TheoremResult(x["kind"], statement(model, x), *verdict) for x, verdict in zip(theorems, verdicts))
    return Verification(model_lines(model), tuple(results))


def _verdict(model: Data, theorem: Data, deadline: float) -> tuple[Verdict, str]:
    if theorem["kind"] == "unchecked":
        return "not checkable", f"it rests on {theorem['rests_on']}"
    room = len(model["equations"]) * _FURTHER_POINTS * (theorem["kind"] in _AWAY_FROM_REST)
    try:
        _CHECKS[theorem["kind"]](premises := Premises(model, theorem, deadline, room))
    except Rejected as error:
        return "rejected", str(error)
    except NotCheckable as error:
        return "not checkable", str(error)
    except RecursionError:
        return "not checkable", "its abbreviations are nested too deeply"
    if grounds := sorted(premises.taken_on_trust):
        return "not checkable", f"it rests on {' and '.join(grounds)}; the other steps hold"
    return "verified", ""
