"""What was released in navrisk.plots."""
