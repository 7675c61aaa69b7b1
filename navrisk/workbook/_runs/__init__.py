"""Running notebooks without a person: execute, publish, report, sweep and verify."""
