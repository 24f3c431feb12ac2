"""Plan a scan, cut the input into chunks, and run the engines over them."""
