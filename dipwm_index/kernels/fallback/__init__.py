"""The kernels in NumPy, for an install without a C compiler. They give the same bits."""
