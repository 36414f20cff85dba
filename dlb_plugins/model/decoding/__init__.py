"""From genomes to plans, and back."""
