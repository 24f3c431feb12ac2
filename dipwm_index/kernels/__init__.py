"""The inner loops: the C, its fallback in NumPy, and the choice between them."""
