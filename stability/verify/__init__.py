"""Re-check saved proofs. Nothing here uses the code that found them."""

from stability.verify.checker import verify, verify_document
from stability.verify.outcome import Result, Verification

__all__ = ["Result", "Verification", "verify", "verify_document"]
