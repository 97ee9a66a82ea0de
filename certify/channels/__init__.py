"""Hand proofs, written step by step as a paper writes them, and assembled channel by channel."""
