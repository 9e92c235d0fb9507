"""Stability criteria. They know polynomials and matrices, not epidemics.

A polynomial is the sequence of its coefficients, highest power first.
"""
