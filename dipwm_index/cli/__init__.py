"""Options in, API call, text out. A command imports the API when it runs, so `--help` is quick."""
