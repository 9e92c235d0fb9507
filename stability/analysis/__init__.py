"""What can be derived from a model. Results are data with their reasons attached; `report` puts them into words."""
