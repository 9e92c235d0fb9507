"""Global stability: Lyapunov functions, comparison, and Dulac's criterion."""
