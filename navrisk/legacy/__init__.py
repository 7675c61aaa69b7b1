"""Released helpers that no shipped notebook calls now. Their old imports still work."""
