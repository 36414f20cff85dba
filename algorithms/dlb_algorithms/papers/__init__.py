"""The algorithms of the four papers: PIMBO, INSGAII, IBO and MDCRO."""
