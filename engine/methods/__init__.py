"""The search methods, one to a file."""
