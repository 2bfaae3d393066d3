"""One module for each published study; each yields the checks of its tables."""
