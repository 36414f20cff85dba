"""From plans to loads, objective values and violations."""
