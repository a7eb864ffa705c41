"""The questions that come after the first plan."""
