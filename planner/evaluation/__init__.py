"""What all methods share: routing, the search, dropout, sensitivity and warnings."""
