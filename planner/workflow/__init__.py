"""What is done with a plan beyond calculating it."""
