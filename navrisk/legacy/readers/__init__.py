"""Released names of navrisk.readers."""
