"""What a line is: its features, and the description that decoders and solvers read."""
