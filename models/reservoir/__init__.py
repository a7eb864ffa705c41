"""Reservoirs and cascades."""
