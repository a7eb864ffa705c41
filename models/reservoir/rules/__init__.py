"""Operating rules derived from a long record."""
