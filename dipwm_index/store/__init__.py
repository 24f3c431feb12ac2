"""The index file: its schema, word codec, reader and writer."""
