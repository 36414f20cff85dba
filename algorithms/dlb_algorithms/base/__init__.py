"""What the algorithms are built on: population search, evolution and random keys."""
