"""What makes an instance unsuitable for a line, or a plan invalid."""
