"""The ways to find the windows that may be hits: a file for each name that `--engine` takes."""
