"""Regions, typed or in files. `find_layout` tells a file's format from its first lines."""
