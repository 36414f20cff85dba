"""Our own solvers. They read the description of a line, and know no model and no objective."""
