"""Seasonal supply systems: quantities, salinity and cost."""
