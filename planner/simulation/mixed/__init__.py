"""Simulated experiments, fitted as linear mixed models."""
