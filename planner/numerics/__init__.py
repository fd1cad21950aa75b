"""Distributions, quadrature and the integer search. Nothing here knows about plans."""
