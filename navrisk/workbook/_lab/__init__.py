"""What needs JupyterLab: the explorer, the file picker and the report button."""
