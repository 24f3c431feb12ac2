"""A message names an option as its reader would write it: a keyword in Python, else a flag."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import every_command

import dipwm_index
from dipwm_index import UsageError, match_words
from dipwm_index.errors import KEYWORDS, with_flags

PACKAGE = Path(dipwm_index.__file__).parent
#: Only the command line gets to these.
FOR_COMMANDS = ("cli/", "errors.py", "plot/counts.py", "plot/hits.py", "formats/hit_table.py")


def messages():
    """The text of every string in the library, but its docstrings."""
    for path in PACKAGE.rglob("*.py"):
        if not path.relative_to(PACKAGE).as_posix().startswith(FOR_COMMANDS):
            yield from texts_in(ast.parse(path.read_text()))


def texts_in(node):
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "1" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def test_the_same_mistake_names_the_keyword_or_the_flag(cli):
    with pytest.raises(UsageError, match="add `window=S`"):
        match_words("ACGT", "ACGT", matches=3)
    cli("match", "--word=ACGT", "--sequence=ACGT", "--matches=3").failed(2, "add --window S")


def test_no_message_of_the_library_names_a_flag():
    assert [text for text in messages() if re.search(r"(?<![\w-])--[a-z]", text)] == []


def test_no_keyword_reaches_the_command_line():
    left = {word for text in messages() for word in re.findall(r"`([a-z_]+)[`=]", with_flags(text))}
    assert left == {"words"}  # the method, to one who has iterated over its result


def test_each_keyword_exists_and_so_does_its_flag():
    flags = {flag for c in every_command().values() for p in c.params for flag in p.opts}
    things = [getattr(dipwm_index, name) for name in dipwm_index.__all__]
    members = (m for thing in things for _, m in inspect.getmembers(thing, inspect.isfunction))
    functions = [*filter(inspect.isfunction, things), *members]
    keywords = {name for f in functions for name in inspect.signature(f).parameters}
    for keyword in KEYWORDS.split():
        assert keyword in keywords
        assert with_flags(f"`{keyword}`") in flags


def test_the_package_common_words_does_not_hide_the_function():
    code = "import dipwm_index.common_words.texts, dipwm_index; print(dipwm_index.common_words)"
    assert subprocess.check_output([sys.executable, "-c", code]).startswith(b"<function")
