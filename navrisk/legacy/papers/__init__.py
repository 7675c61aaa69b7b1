"""What was released in navrisk.papers."""
