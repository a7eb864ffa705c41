"""Charts: what is drawn, the axes, the plot and its frame."""
