"""Typed options in, API call, text out. One module a command, with its typer `app`.

A command imports the API only when it runs, so that `--help` and completion are quick.
"""
