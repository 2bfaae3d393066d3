"""The calls that run a whole analysis, from inputs to a result."""
