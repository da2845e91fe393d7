"""skipstop new"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli.options import Assignments, overrides
from sim.cli.printing import say, warn
from sim.errors import InputError, unknown

_FIRST_EXAMPLE = "ab-line"


def new(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A bundled example, or a name for the new scenario."),
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Where it goes.  [default: NAME]")
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"What to copy.  [default: NAME, or {_FIRST_EXAMPLE}]"),
    ] = None,
    gtfs: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FEED", help="Start from this zip or folder. May be repeated.", readable=False
        ),
    ] = None,
    demand: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="The trips to run on the feed. May be repeated.", readable=False
        ),
    ] = None,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The day to simulate.")
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Start a scenario in a new folder, from a bundled example or a GTFS feed."""
    if gtfs:
        if example is not None:
            raise InputError("--example and --gtfs are two ways to start. Keep one.")
        _from_feed(gtfs, demand or [], date, folder or (Path(name) if name else None), assignments)
    elif date is not None or demand:
        raise InputError(f"{'--demand' if demand else '--date'} goes with a feed. Add --gtfs FEED.")
    elif name is None:
        raise InputError(
            f"give a name, as in: skipstop new {_FIRST_EXAMPLE}. Or give --gtfs FEED --date D."
        )
    else:
        _from_example(name, folder, example, assignments)


def _from_example(
    name: str, folder: Path | None, example: str | None, assignments: list[str] | None
) -> None:
    examples = bundled_examples()
    example = example or (name if name in examples or folder else _FIRST_EXAMPLE)
    if example not in examples:
        raise InputError(unknown("example", example, examples))
    folder = folder or Path(name)
    _require_unused(folder)
    text = (examples[example] / "scenario.toml").read_text(encoding="utf-8")
    _write(folder, {"scenario.toml": _edited(text, assignments)}, examples[example])
    say(f"Copied the example {example} to {folder}. Edit it, then: skipstop run {folder}")
    say(f"The other examples: {', '.join(other for other in examples if other != example)}")


def _from_feed(
    feeds: list[Path],
    demand: list[Path],
    date: str | None,
    folder: Path | None,
    assignments: list[str] | None,
) -> None:
    from sim.inputs.starter import starter

    if folder is not None:
        _require_unused(folder)
    start = starter(feeds, date, overrides(assignments), demand)
    folder = folder or Path(start.name)
    _require_unused(folder)
    files = start.files(folder)
    _write(folder, files | {"scenario.toml": _edited(files["scenario.toml"], assignments)})
    warn(start.warnings())
    stations, trains = len(start.scenario.network.stations), len(start.scenario.plan.trains)
    people = f", for {start.reading.passengers:,.0f} passengers" if start.reading else ""
    say(f"Wrote {folder}: {stations:,} stations and {trains:,} trains{people}.")
    for guess in start.guesses():
        say(f"  {guess}")
    if start.reading and (blank := sum(not own.sure for own in start.reading.unmatched)):
        say(f"{blank:,} names are left out, until {folder / 'aliases.csv'} gives their stations.")
    if start.reading:
        say(f"Check the guesses in {folder / 'scenario.toml'}, then: skipstop run {folder}")
    else:
        say(f"Put your own trips in {folder / 'demand.csv'}, then: skipstop run {folder}")


def _require_unused(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is already there. Choose another name, so that nothing is lost."
        )


def _write(folder: Path, texts: dict[str, str], copy_of: Path | None = None) -> None:
    """The folder is empty or absent, and is left so if the writing fails."""
    from sim.results.folder import remove

    existed = folder.exists()
    paths = sorted(copy_of.rglob("*")) if copy_of else []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in filter(Path.is_file, paths):
            target = folder / path.relative_to(copy_of or "")
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(path.read_bytes())
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8")
    except BaseException as error:
        with suppress(OSError):
            for path in list(folder.iterdir()) if existed else [folder]:
                remove(path)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"{folder}: cannot be made ({error.strerror}). Make room, or choose another place."
        ) from None


def bundled_examples() -> dict[str, Path]:
    """A wheel carries them inside the package; a checkout has them beside it."""
    package = Path(sim.__file__).parent
    folder = (
        package / "examples" if (package / "examples").is_dir() else package.parent / "scenarios"
    )
    return {path.parent.name: path.parent for path in sorted(folder.glob("*/scenario.toml"))}


def _edited(text: str, assignments: list[str] | None) -> str:
    """The scenario's text with the overrides written in, and its comments kept."""
    if not assignments:
        return text
    import tomlkit

    from sim.inputs.links import without_link_tables
    from sim.inputs.overrides import override
    from sim.inputs.validation import validate

    document = tomlkit.parse(text)
    for key, value in overrides(assignments).items():
        is_path = key.endswith(".file") and isinstance(value, str) and Path(value).exists()
        override(document, key, str(Path(value).absolute()) if is_path else value)
    validate(without_link_tables(document.unwrap()))
    return tomlkit.dumps(document)
