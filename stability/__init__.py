"""Symbolic stability analysis of compartmental models."""
