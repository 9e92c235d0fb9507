"""The basic reproduction number: the disease-free state at which it is taken, its formula and its sensitivity."""
