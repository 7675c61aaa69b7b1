"""What was released in navrisk.models."""
