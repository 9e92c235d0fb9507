"""The disease-free and endemic equilibria for all parameters."""
