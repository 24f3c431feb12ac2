"""The options that commands share, by topic. The API checks their values."""
