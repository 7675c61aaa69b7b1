"""Boxes, tables and figures as a notebook shows them."""
