"""Exact arithmetic and decisions. The only package that imports flint and z3."""
