"""What our commands add to typer's: help in groups, notices, and no option quietly overridden."""

from collections import Counter
from typing import TYPE_CHECKING

import typer
from typer.core import TyperCommand, TyperGroup

from dipwm_index.cli.help import write_examples, write_options, write_sections
from dipwm_index.errors import UsageError

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

#: Released scripts may give these twice, and get the last. No new option belongs here.
_LAST_ONE_WINS = {
    *("--background", "--bound", "--db", "--direction", "--engine", "--format", "--kind"),
    *("--limit", "--max-words", "--orientation", "--scheduler", "--strand", "--summary"),
    *("--threads", "--top"),
}


def new_app() -> typer.Typer:
    """The typer application of one command's module."""
    return typer.Typer(add_completion=False, rich_markup_mode=None)


def reworded(error: typer.TyperException, command: str) -> UsageError:
    """The parser's complaint as one line of ours. typer exports none of its subclasses."""
    problem, fields = error.format_message(), vars(error)
    if "possibilities" in fields:
        nearest = " or ".join(map(repr, fields["possibilities"] or ()))
        problem = f"No such option {fields['option_name']!r}."
        problem += f" Did you mean {nearest}?" if nearest else ""
    context = fields.get("ctx")
    return _usage_error(problem, context.command_path if context else command)


def command_line(context: typer.Context) -> str:
    """As it could be typed again."""
    import shlex

    return f"{context.command_path} {shlex.join(context.meta['arguments'])}"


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
        from dipwm_index.cli.notices import printed_notices  # `--help` does without logging

        with printed_notices():
            return super().invoke(ctx)

    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        write_options(ctx, formatter)

    def format_epilog(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        write_examples(formatter, self.epilog or "")


class Group(TyperGroup):
    """A command that has commands of its own."""

    def listing(self) -> dict[str, dict[str, str]]:
        """Under each heading of its help, commands with a line on each."""
        lines = {name: (c.help or "").partition("\n")[0] for name, c in self.commands.items()}
        return {"Commands:": lines}

    def list_commands(self, ctx: "Context") -> list[str]:
        return [name for names in self.listing().values() for name in names]

    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        write_sections(formatter, self.listing())
        write_options(ctx, formatter)

    def format_epilog(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        write_examples(formatter, self.epilog or "")
