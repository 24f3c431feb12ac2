"""The version, apart from `__init__.py` so that any layer can name it."""

__version__ = "0.3.0"
