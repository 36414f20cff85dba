"""`exact`, which runs the methods of proof that suit a problem."""
