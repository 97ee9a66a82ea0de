"""Each method once. The same step runs on symbolic vectors and on numpy arrays."""
