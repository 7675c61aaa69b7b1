"""Results to figures, in one seaborn theme whose colours are safe for colour-blind readers."""
