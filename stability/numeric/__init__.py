"""Numbers from a model: evaluation, simulation, rigorous enclosures and discretisation.

Import from the modules themselves. Each loads NumPy, SciPy or mpmath only when it first needs them.
"""
