"""The compiled parts from which methods are composed."""
