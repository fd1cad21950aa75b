"""The `planner` command. Heavy modules are imported inside the commands, so that each loads only what it uses."""

import gc
import os
import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.failures import explained
from planner.cli.signals import end_cleanly_on_signals
from planner.cli.streams import guard_streams
from planner.deferred import deferring
from planner.plan.problems import PlanError
from planner.version import __version__

app = typer.Typer(
    help="From a YAML study plan to a sample-size justification.\n\n"
    "Exit status: 0 done; 1 a check found something; 2 a bad plan, file or call.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_CALCULATING = ("run", "validate", "review", "lock", "check", "diff", "qualify", "template")

Plans = Annotated[list[Path], typer.Argument(metavar="PLAN...", help="Plans, or folders of plans.", show_default=False)]


Side = Annotated[str, typer.Argument(help="A plan, or REV:path for a plan at a git revision.", show_default=False)]
ReportPath = Annotated[
    Path | None, typer.Option("--output", "-o", help="A report file, whose suffix picks the format; or a folder.")
]
ReportFormats = Annotated[
    list[str] | None,
    typer.Option("--format", "-f", metavar="LIST", help="Any of html, pdf, docx, md. Default: html,pdf."),
]


def _version(asked: bool) -> None:
    if asked:
        print(f"study-planner {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    wants_help = not set(context.help_option_names).isdisjoint(sys.argv)
    if context.invoked_subcommand in _CALCULATING and not wants_help:
        from planner.cli.progress import activity

        # The first load after an install takes many seconds where a virus scanner reads each file.
        # Most plans are checked or refused without NumPy.
        with activity("Starting"), deferring("numpy"):
            import_module("planner.evaluation.preparation")


@app.command()
def run(
    plans: Plans,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. Default: beside each plan.")
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", "-f", metavar="LIST", help="Any of html, pdf, docx, md, json. Default: html,pdf."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON, and write nothing.")] = False,
    verify: Annotated[bool, typer.Option("--verify", help="Check the power by simulating the study.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on any warning.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Run again whenever a plan or its tables are saved.")] = False,
    plot_files: Annotated[
        bool, typer.Option("--plot-files", help="Write a Markdown report's plots as files beside it.")
    ] = False,
) -> None:
    """Calculate the size and write the report."""
    from planner.cli import batch, tasks
    from planner.report.rendering import FORMATS

    if as_json and (output or formats):
        raise typer.BadParameter("--json writes no files. For a JSON file, use --format json.")
    if output and output.suffix.removeprefix(".") in FORMATS and not output.is_dir():
        raise typer.BadParameter(f"-o takes a folder. For this format, use --format {output.suffix[1:]}.")
    kinds = () if as_json else tasks.chosen_formats(formats)
    if plot_files and "md" not in kinds:
        raise typer.BadParameter("--plot-files is for Markdown. Add --format md.")
    task = partial(tasks.run, formats=kinds, strict=strict, verify=verify, plot_files=plot_files)
    build = partial(batch.carry_out, task, plans, output, as_json=as_json)
    if watch:
        from planner.cli.watch import watch as keep_building

        raise typer.Exit(keep_building(plans, build))
    raise typer.Exit(build())


@app.command()
def validate(
    plans: Plans, as_json: Annotated[bool, typer.Option("--json", help="Print the problems as JSON.")] = False
) -> None:
    """Report every problem as file:line: message, without calculating."""
    from planner.cli import batch, validating

    raise typer.Exit(batch.carry_out(validating.validate, plans, as_json=as_json))


@app.command()
def review(
    plans: Plans, strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on any finding or warning.")] = False
) -> None:
    """Check any stated size, and show what a reviewer would still ask for."""
    from planner.cli import batch, tasks

    raise typer.Exit(batch.carry_out(partial(tasks.review, strict=strict), plans))


@app.command()
def lock(plans: Plans) -> None:
    """Pin the resolved inputs and the results in <stem>.lock.json."""
    from planner.cli import batch, locking

    raise typer.Exit(batch.carry_out(locking.lock, plans))


@app.command()
def check(plans: Plans) -> None:
    """Exit 1, and say what moved, if a plan no longer gives its lock."""
    from planner.cli import batch, locking

    raise typer.Exit(batch.carry_out(locking.check, plans))


@app.command()
def diff(old: Side, new: Side, output: ReportPath = None, formats: ReportFormats = None) -> None:
    """Show what changed between two plans, and what it did to the size.

    For example: planner diff HEAD:plan.yaml plan.yaml -o amendment.pdf
    """
    from planner.cli import documents

    raise typer.Exit(documents.diff(old, new, output, formats))


@app.command()
def qualify(output: ReportPath = None, formats: ReportFormats = None) -> None:
    """Run the packaged reference cases, and write a qualification report."""
    from planner.cli import documents

    raise typer.Exit(documents.qualify(output, formats))


def _kinds(incomplete: str) -> list[str]:
    from planner.workflow.starters import kinds

    return [kind for kind in kinds() if kind.startswith(incomplete)]


@app.command()
def new(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="The kind of study.", autocompletion=_kinds)
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file or folder to write, or - to print. Default: KIND.yaml."),
    ] = None,
    as_list: Annotated[bool, typer.Option("--list", help="List the kinds, and ask nothing.")] = False,
) -> None:
    """Write a commented starter plan. With no KIND, ask a few questions; or if this is no terminal, list the kinds."""
    from planner.workflow.starters import kinds, starter, write_starter

    if kind and as_list:
        raise typer.BadParameter("--list takes no KIND.")
    if kind is None and not as_list and sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
        from planner.cli.progress import activity

        with activity("Starting"):
            from planner.cli.interview import interview

        interview(output)
    elif kind is None:
        print("\n".join(f"{name:<28} {purpose}" for name, purpose in kinds().items()))
    elif output == Path("-"):
        print(starter(kind)[1], end="")
    else:
        path = write_starter(kind, output)
        print(f"Wrote {path}. Put in your own numbers, then: planner run {path}")


@app.command()
def template(plan: Annotated[Path, typer.Argument(metavar="PLAN", help="An experiment's plan.")]) -> None:
    """Print an experiment's `assume` block with every name, ready to fill in."""
    from planner.workflow.assume_template import assume_template

    print(assume_template(plan))


@app.command()
def methods() -> None:
    """List the methods, and what routes to each."""
    from planner.report.summary import method_list

    print(method_list())


@app.command()
def schema(
    results: Annotated[bool, typer.Option("--results", help="The schema of the results, not of plans.")] = False,
) -> None:
    """Print the JSON Schema of plans."""
    from planner.report.rendering import as_json
    from planner.schema import plan_schema, results_schema

    print(as_json(results_schema() if results else plan_schema()), end="")


def _status() -> int | str | None:
    try:
        app(prog_name="planner")
    except SystemExit as ending:
        return ending.code
    except PlanError as error:
        print(error, file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print(f"planner: {explained(error)}", file=sys.stderr)
    return 2


def main() -> None:
    # Pydantic would search every installed package for plugins, which have no business with a plan.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    output_was_lost = guard_streams()
    end_cleanly_on_signals()
    status = _status()
    gc.freeze()
    sys.exit(2 if output_was_lost() else status)
