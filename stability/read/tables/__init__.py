"""Parameter values and printed trajectories from CSV and xlsx."""
