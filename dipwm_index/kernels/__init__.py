"""The inner loops: the C, its twins in NumPy, and the choice between them."""
