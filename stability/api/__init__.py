"""What callers touch: `analyze`, `check`, the criteria, simulations and figures. Results become SymPy objects here."""
