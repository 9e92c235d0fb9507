"""Local stability: the Jacobian's blocks, invasion by the next-generation method, and the bifurcation at R0 = 1."""
