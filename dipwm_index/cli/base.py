"""What our commands add to typer's: options in groups, plain help, and none quietly overridden."""

import inspect
import re
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, is_typeddict

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from dipwm_index.cli.console import printed_notices, typed_command
from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

#: What the user is choosing. Each is a panel of options in the help.
MOTIFS = "Motifs"
WORDS = "Words"
THRESHOLD = "Threshold"
INPUT = "Input"
REGIONS = "Regions"
SAMPLES = "Samples and haplotypes"
CONTROL = "Control"
OUTPUT = "Output"
PERFORMANCE = "Performance"
GENERAL = "General"
_ORDER = (MOTIFS, WORDS, THRESHOLD, INPUT, REGIONS, SAMPLES, CONTROL, OUTPUT, PERFORMANCE, GENERAL)
#: Released scripts may give these twice, and get the last. No new option belongs here.
_LAST_ONE_WINS = {
    *("--background", "--bound", "--db", "--direction", "--engine", "--format", "--kind"),
    *("--limit", "--max-words", "--orientation", "--scheduler", "--strand", "--summary"),
    *("--threads", "--top"),
}


def _write_sections(formatter: "HelpFormatter", sections: Mapping[str, Mapping[str, str]]) -> None:
    """Terms and their meanings under headings, with the meanings of all sections lined up.

    typer groups options only when it draws them with rich, which takes longer to import than all
    the rest of `--help` does, and puts boxes into a pipe.
    """
    width = max(len(term) for rows in sections.values() for term in rows)
    for heading, rows in sections.items():
        if rows:
            formatter.write(f"\n{heading}\n")
            with formatter.indentation():
                formatter.write_dl([(term.ljust(width), text) for term, text in rows.items()])


def _write_options(context: "Context", formatter: "HelpFormatter") -> None:
    groups: dict[str, dict[str, str]] = {group: {} for group in _ORDER}
    for param in context.command.get_params(context):
        if isinstance(param, TyperOption) and (row := param.get_help_record(context)):
            groups[param.rich_help_panel or GENERAL][row[0]] = _meaning(param)
    _write_sections(formatter, {f"{group}:": rows for group, rows in groups.items()})


def _write_examples(formatter: "HelpFormatter", examples: str) -> None:
    """Never wrapped, so that each line can be pasted."""
    lines = inspect.cleandoc(examples).splitlines()
    formatter.write(f"\nExample{'s' if len(lines) > 1 else ''}:\n")
    formatter.write("".join(f"  {line}\n" for line in lines))


def _meaning(option: TyperOption) -> str:
    """With its default as a sentence, like the defaults that a help text has to spell out."""
    if option.required:
        return f"{option.help} Required."
    return f"{option.help} Default: {option.default}." if option.default else f"{option.help}"


def option(panel: str, usage: str, help: str, complete: Callable[..., Any] | None = None) -> object:
    """`usage` is as in `--top N`. Values in braces are what Tab offers; the API checks them."""
    marked = " ".join(re.findall("{(.*?)}", usage + help))
    choices = re.findall(r"(?!or\b)(?<![\w-])[\w+-]+", marked)
    usage, help = (re.sub("[{}]", "", text) for text in (usage, help))
    flags = [word for word in usage.split() if word.startswith("-")]
    return typer.Option(
        *flags,
        metavar="".join(usage.split()[len(flags) :]) or None,
        help=help,
        rich_help_panel=panel,
        autocompletion=(lambda: choices) if choices else complete,
    )


_QUIET = inspect.Parameter(
    "quiet",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[bool, option(GENERAL, "-q --quiet", "No notes or progress; only errors.")],
)


def expand_wildcards(paths: list[str] | None) -> list[str] | None:
    """The shells of Windows leave that to the program. What matches nothing stays as it is."""
    if not paths or sys.platform != "win32":
        return paths
    from glob import glob

    def matches(path: str) -> list[str]:
        # Brackets are usual in names there, and no wildcards.
        return sorted(glob(path.replace("[", "[[]"))) if {"*", "?"} & set(path) else []  # noqa: PTH207

    return [found for path in paths for found in matches(path) or [path]]


def new_app() -> typer.Typer:
    return typer.Typer(add_completion=False, rich_markup_mode=None)


class Default(NamedTuple):
    """In the annotation of an option of a group. Without it, a default is None or False."""

    value: object


def command(
    examples: str, parent: typer.Typer | None = None
) -> Callable[[Callable[..., None]], typer.Typer]:
    """Make a function a command. A parameter whose type is a TypedDict is a group of options.

    Its keys are the API's keywords, so the function can pass it on whole. All get --quiet.
    """

    def register(function: Callable[..., None]) -> typer.Typer:
        given = inspect.signature(function).parameters.values()
        groups = {p.name: p.annotation.__annotations__ for p in given if is_typeddict(p.annotation)}
        parameters = []
        for parameter in (p.replace(kind=p.KEYWORD_ONLY) for p in given):
            parameters += [
                parameter.replace(name=name, annotation=hint, default=_default_of(hint))
                for name, hint in groups.get(parameter.name, {}).items()
            ] or [parameter]
        parameters.append(_QUIET)

        def run(quiet: bool, **values: object) -> None:
            grouped = {group: {n: values.pop(n) for n in names} for group, names in groups.items()}
            with printed_notices(quiet):
                function(**values, **grouped)

        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app, help = parent or new_app(), inspect.getdoc(function)
        name = function.__name__.replace("_", "-")
        app.command(name, cls=Command, help=help, epilog=examples)(run)
        return app

    return register


def _default_of(hint: Any) -> object:
    stated = (item.value for item in hint.__metadata__ if isinstance(item, Default))
    return next(stated, False if hint.__origin__ is bool else None)


def reworded(error: typer.TyperException, command: str) -> UsageError:
    """The parser's complaint as one line of ours. typer exports none of its subclasses."""
    problem, fields = error.format_message(), vars(error)
    if "possibilities" in fields:
        nearest = " or ".join(map(repr, fields["possibilities"] or ()))
        problem = f"No such option {fields['option_name']!r}."
        problem += f" Did you mean {nearest}?" if nearest else ""
    context = fields.get("ctx")
    return _usage_error(problem, context.command_path if context else command)


def _usage_error(problem: str, command: str) -> UsageError:
    problem += "" if problem.endswith((".", "?")) else "."
    return UsageError(f"{problem} See `{command} --help`.")


class Command(TyperCommand):
    """Its options are listed by their `rich_help_panel`, and its `epilog` holds its examples."""

    def parse_args(self, ctx: "Context", args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        try:
            *_, given = self.make_parser(ctx).parse_args(list(args))
        except typer.TyperException as error:
            raise reworded(error, ctx.command_path) from error
        rest = super().parse_args(ctx, args)
        for option, times in Counter(given).items():
            single = not (option.multiple or getattr(option, "is_flag", False))
            flag = option.opts[0]
            if times > 1 and single and flag not in _LAST_ONE_WINS and not ctx.resilient_parsing:
                raise _usage_error(f"Give {flag} only once.", ctx.command_path)
        return rest

    def invoke(self, ctx: "Context") -> object:
        typed_command.set([*ctx.command_path.split(), *ctx.meta["arguments"]])
        return super().invoke(ctx)

    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        _write_options(ctx, formatter)

    def format_epilog(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        _write_examples(formatter, self.epilog or "")


class Group(TyperGroup):
    """A command that has commands of its own."""

    def listing(self) -> dict[str, dict[str, str]]:
        """Under each heading of its help, commands with a line on each."""
        lines = {name: (c.help or "").partition("\n")[0] for name, c in self.commands.items()}
        return {"Commands:": lines}

    def list_commands(self, ctx: "Context") -> list[str]:
        return [name for names in self.listing().values() for name in names]

    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        _write_sections(formatter, self.listing())
        _write_options(ctx, formatter)

    def format_epilog(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        _write_examples(formatter, self.epilog or "")
