"""An operating rule and its evidence, as a report."""
