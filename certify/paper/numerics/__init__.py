"""The paper's method and its baselines in floating point. Nothing here proves anything."""
