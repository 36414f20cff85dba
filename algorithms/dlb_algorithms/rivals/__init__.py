"""The other algorithms that the four papers compare their own with."""
