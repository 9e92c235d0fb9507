"""Verdicts on what people derived by hand, with evidence and the slip."""
