"""What the searches share: hypotheses to choose from, and the program that weighs them."""
