"""Models and claims from files: TOML, Python, LaTeX, plain text, Maple, SBML and tables."""

from stability.read.bundled import STARTER, bundled_names
from stability.read.loaded import Loaded
from stability.read.sources import SUFFIXES, load, load_all
from stability.read.toml.writer import to_toml

__all__ = ["STARTER", "SUFFIXES", "Loaded", "bundled_names", "load", "load_all", "to_toml"]
