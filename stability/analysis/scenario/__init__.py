"""Equilibria, eigenvalues and R0 at given numbers."""
