"""Numbers from a model: evaluation, simulation, rigorous enclosures and discretisation.

Import from the modules themselves. Each loads NumPy or SciPy only when it first needs them.
"""
