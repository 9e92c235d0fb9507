"""Builds saved proofs from a derivation. `verify` re-checks them."""
