"""skipstop new"""

import shutil
from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.cli.options import Assignments, overrides
from sim.cli.printing import say
from sim.model.errors import InputError, unknown

_FIRST_EXAMPLE = "ab-line"


def new(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A bundled example, or a name for a copy of one.")
    ],
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Where it goes.  [default: NAME]")
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"What to copy.  [default: NAME, or {_FIRST_EXAMPLE}]"),
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Copy a bundled example into a new folder, to edit."""
    examples = bundled_examples()
    example = example or (name if name in examples or folder else _FIRST_EXAMPLE)
    if example not in examples:
        raise InputError(unknown("example", example, examples))
    folder = folder or Path(name)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is already there. Choose another name, so that nothing is lost."
        )
    scenario = _edited(examples[example] / "scenario.toml", assignments)
    try:
        shutil.copytree(
            examples[example], folder, copy_function=shutil.copyfile, dirs_exist_ok=True
        )
        folder.chmod(folder.stat().st_mode | 0o200)  # the install may be read-only
        (folder / "scenario.toml").write_text(scenario, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error}). Choose another place.") from None
    say(f"Copied the example {example} to {folder}. Edit it, then: skipstop run {folder}")
    say(f"The other examples: {', '.join(other for other in examples if other != example)}")


def bundled_examples() -> dict[str, Path]:
    """A wheel carries them inside the package; a checkout has them beside it."""
    package = Path(sim.__file__).parent
    folder = (
        package / "examples" if (package / "examples").is_dir() else package.parent / "scenarios"
    )
    return {path.parent.name: path.parent for path in sorted(folder.glob("*/scenario.toml"))}


def _edited(path: Path, assignments: list[str] | None) -> str:
    """The scenario's text with the overrides written in, and its comments kept."""
    text = path.read_text(encoding="utf-8")
    if not assignments:
        return text
    import tomlkit

    from sim.inputs.overrides import override
    from sim.inputs.validation import validate

    document = tomlkit.parse(text)
    for key, value in overrides(assignments).items():
        is_path = key.endswith(".file") and isinstance(value, str) and Path(value).exists()
        override(document, key, str(Path(value).absolute()) if is_path else value)
    validate(document.unwrap())
    return tomlkit.dumps(document)
