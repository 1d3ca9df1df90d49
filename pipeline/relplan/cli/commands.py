"""The commands and their options. Each imports what it needs, so that none waits for another's."""

from pathlib import Path
from typing import Annotated

import typer

from relplan.cli import terminal
from relplan.errors import InputError, Problem

app = typer.Typer(
    help="Plan the reliability of a technical system, from a YAML scenario to a report.",
    epilog="Exit status: 0 all holds; 1 a requirement is missed or a report does not verify; 2 bad input; "
    "3 the environment or an internal fault.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Scenarios = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Scenario files, or folders of them.")
]
AllowRead = Annotated[
    list[Path] | None,
    typer.Option(metavar="DIR", help="Let scenarios read this folder too, outside their git work tree."),
]
SetInputs = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Another value for a parameter, or for a path such as blocks.power.spares.",
    ),
]


def _inputs(settings: list[str] | None) -> dict[str, str]:
    inputs = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not (name and value and setting.isprintable()) or name in inputs:
            cause = (
                f"gives {name!r} twice"
                if name in inputs
                else f'takes NAME=VALUE, as in "call-out=4 h", not {setting!r}'
            )
            raise InputError([Problem(f"--set {cause}.")])
        inputs[name] = value
    return inputs


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        terminal.say(f"relplan {version('relplan')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    files: Scenarios,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write to DIR/<file stem>/. Default: reports.")
    ] = None,
    format: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Any of pdf,html,json,md,junit,opsa. Default: pdf,html,json."),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the results, and write nothing.")] = False,
    revision: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Record this, such as a commit.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="Scenarios to run at once.")] = None,
    templates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A house style: partials, CSS, logo, .po files.")
    ] = None,
    language: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="The report's language, such as uk. JSON stays English."),
    ] = None,
    allow_read: AllowRead = None,
    settings: SetInputs = None,
) -> None:
    """Run scenarios and write their reports."""
    if json and (out or format or templates):
        raise InputError(
            [Problem("--json writes nothing, so it cannot go with --out, --format or --templates.")]
        )
    if json:
        from relplan.cli.printing import print_json

        raise typer.Exit(print_json(files, revision, allow_read or [], _inputs(settings), language))
    from relplan.cli import running

    folder, formats = out or Path("reports"), format or ["pdf,html,json"]
    raise typer.Exit(
        running.write_reports(
            files, folder, formats, revision, jobs, templates, allow_read or [], _inputs(settings), language
        )
    )


@app.command()
def check(
    files: Scenarios,
    allow_read: AllowRead = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say how each table and topology file was read.")
    ] = False,
    settings: SetInputs = None,
    templates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The house style that has a scenario's language.")
    ] = None,
) -> None:
    """Validate scenarios, and write nothing."""
    from relplan.cli import running

    raise typer.Exit(running.check_files(files, allow_read or [], explain, _inputs(settings), templates))


@app.command()
def verify(
    report: Annotated[Path, typer.Argument(metavar="REPORT.pdf")],
    strict: Annotated[bool, typer.Option("--strict", help="Pass only identical bytes.")] = False,
    rebuild: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the true report.")] = None,
    requirements: Annotated[
        bool, typer.Option("--requirements", help="Only print, for pip, the versions that built it.")
    ] = False,
) -> None:
    """Rebuild a report from what it carries, and compare."""
    from relplan.cli import auditing

    if requirements and (strict or rebuild):
        raise typer.BadParameter("It checks nothing, so give it alone.", param_hint="--requirements")
    if requirements:
        auditing.print_requirements(report)
    else:
        raise typer.Exit(auditing.verify(report, strict, rebuild))


@app.command()
def diff(
    old: Annotated[
        str,
        typer.Argument(metavar="OLD", help="A scenario or folder, results.json, report.pdf or GITREF:path."),
    ],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The same.")],
    format: Annotated[
        str, typer.Option(metavar="text|md", help="md is Markdown, for a pull request.")
    ] = "text",
    allow_read: AllowRead = None,
) -> None:
    """Show what changed in inputs, design, measures and verdicts."""
    from relplan.cli import auditing

    auditing.diff(old, new, format, allow_read or [])


@app.command()
def new(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[EXAMPLE] FILE", help="Leave out to list the examples.")
    ] = None,
) -> None:
    """Write a commented scenario to start from."""
    from relplan.cli import starting

    starting.new(names or [])


@app.command()
def schema(
    results: Annotated[bool, typer.Option("--results", help="The schema of results.json instead.")] = False,
) -> None:
    """Print the JSON Schema of scenarios."""
    from relplan.runner.schema import results_schema, scenario_schema, schema_text

    terminal.write_out(schema_text(results_schema() if results else scenario_schema()).encode())


@app.command()
def stages() -> None:
    """List the installed stages."""
    from relplan.cli import starting

    raise typer.Exit(starting.list_stages())
