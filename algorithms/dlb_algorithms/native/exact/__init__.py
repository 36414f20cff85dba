"""`exact`, which runs the exact methods that suit a problem."""
