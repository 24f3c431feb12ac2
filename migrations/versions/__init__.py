"""One module a format version. A revision's id is its version number, in four digits."""
