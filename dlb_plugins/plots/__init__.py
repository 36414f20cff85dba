"""Figures of lines, fronts, searches and products. Each takes a matplotlib axis, or makes one."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
