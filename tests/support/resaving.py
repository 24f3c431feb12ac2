"""A tab-separated text, as other programs and people would have saved it."""

import csv
import gzip
import io


def _by_spreadsheet(text, separator, **options):
    """Every row gets as many cells as the longest."""
    rows = [line.split("\t") for line in text.splitlines()]
    width = max(map(len, rows))
    writer = csv.writer(saved := io.StringIO(), delimiter=separator, **options)
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return saved.getvalue()


#: Each gives bytes, or text to be saved as UTF-8.
WAYS = {
    "clean": lambda text: text,
    "byte-order mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": lambda text: text.replace("\n", "\r"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "no final newline": lambda text: text.rstrip("\n"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "empty rows": lambda text: text.replace("\n", "\n\t\t\n"),
    "title": lambda text: "Results of the lab\n" + text,
    "Latin-1 title": lambda text: ("Nos r\xe9sultats\n\n" + text).encode("latin-1"),
    "spaces": lambda text: text.replace("\t", "  "),
    "commas": lambda text: _by_spreadsheet(text, ","),
    "semicolons": lambda text: _by_spreadsheet(text, ";"),
    "Excel's hint": lambda text: "sep=;\r\n" + _by_spreadsheet(text, ";"),
    "quoted": lambda text: _by_spreadsheet(text, ",", quoting=csv.QUOTE_ALL),
    "capitals": str.upper,
    "lower case": str.lower,
}


def resaved(text, way):
    content = WAYS[way](text)
    return content.encode() if isinstance(content, str) else content
