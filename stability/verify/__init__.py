"""Re-check saved proofs. Nothing here uses the code that found them."""

from stability.verify.checker import verify, verify_document
from stability.verify.outcome import TheoremResult, Verification

Result = TheoremResult  # its name in earlier releases
__all__ = ["Result", "TheoremResult", "Verification", "verify", "verify_document"]
