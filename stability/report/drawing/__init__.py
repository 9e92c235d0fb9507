"""Plots and diagrams as scenes, and scenes as TikZ or images."""
