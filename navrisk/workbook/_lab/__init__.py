"""What needs JupyterLab: the explorer, the file picker, the chooser and the report button."""
