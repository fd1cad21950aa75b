"""Bioequivalence with limits that scale with the reference's variability."""
