"""The explorer: a local page for playing with the splits of the paper's master estimates."""
