"""Power for linear mixed models."""
