"""The plan of a supply system."""
