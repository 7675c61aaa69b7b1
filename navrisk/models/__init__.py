"""The maths: arrays in, arrays or frozen dataclasses out. No files and no plots."""
