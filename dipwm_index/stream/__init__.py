"""Chunks, and the one executor that keeps their order, on threads or on Dask."""
