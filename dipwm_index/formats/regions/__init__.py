"""Regions, typed or in files. Each format has a module, and `detect` picks among them."""
