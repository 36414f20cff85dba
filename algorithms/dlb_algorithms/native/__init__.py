"""Our own solvers. They read the description of a line, never a model's class or name."""
