"""Pages that reservoirs and supply systems share, and those with no package of their own."""
