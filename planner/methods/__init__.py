"""One module for each method: typed numbers in, power out."""
