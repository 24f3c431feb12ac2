"""The index of a genome: how it is made, and how words are looked up in it."""
