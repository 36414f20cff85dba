"""A U-line with a destructive mode, for dlb-plugins."""
