"""What a plan may say: its models, and the located errors for what it may not."""
