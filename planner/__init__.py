"""From a study plan to a sample-size justification."""
