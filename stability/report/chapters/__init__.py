"""The derivation as a document, one module a chapter."""

from stability.report.chapters.assembly import DETAILS, report

__all__ = ["DETAILS", "report"]
