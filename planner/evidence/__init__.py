"""Prior studies into resolved assumptions, each with its origin."""
