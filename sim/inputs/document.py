"""A scenario file's keys and values, with what it extends and any overrides merged in."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.inputs.files import Files, read_bytes, within
from sim.inputs.overrides import override
from sim.inputs.tables.encoding import decode_marked

SCENARIO_FILE = "scenario.toml"
PATH_KEYS = ("file", "gtfs")


def scenario_file(path: Path) -> Path:
    return path / SCENARIO_FILE if path.is_dir() else path


def name_of(path: Path) -> str:
    """A scenario is called after its file, or its folder if the file is scenario.toml."""
    path = scenario_file(path)
    return path.resolve().parent.name if path.name == SCENARIO_FILE else path.stem


def read_document(path: Path, overrides: Mapping[str, Any], files: Files) -> dict[str, Any]:
    """Its paths come out relative to the folder of `path`."""
    try:
        document = _read_extended(path, files, ())
    except RecursionError:
        raise InputError(
            f"{path}: is nested too deeply, in its brackets or in what it extends. Flatten it."
        ) from None
    for key, value in overrides.items():
        override(document, key, value)
    return document


def located_overrides(overrides: Mapping[str, Any], files: Files) -> dict[str, Any]:
    if not isinstance(overrides, Mapping):
        raise InputError('overrides: give a mapping, such as {"trains.capacity": 1200}.')
    return {key: _located(key, plain(value), files) for key, value in overrides.items()}


def plain(value: Any) -> Any:
    """A copy in lists and dicts, so that the caller's own are never changed."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") and not hasattr(value, "columns") else value


def rebased(value: Any, old: Path, new: Path) -> Any:
    """A document whose paths were relative to one folder, with them relative to another."""
    if isinstance(value, list):
        return [rebased(item, old, new) for item in value]
    if not isinstance(value, dict):
        return value
    moved = dict(value)
    for key, item in value.items():
        if _is_path(key) and isinstance(item, str):
            moved[key] = _moved(item, old, new)
        elif _is_path(key) and isinstance(item, list):
            moved[key] = [_moved(own, old, new) if isinstance(own, str) else own for own in item]
        elif key not in ("columns", "where"):  # their keys are the user's own
            moved[key] = rebased(item, old, new)
    return moved


def _is_path(key: str) -> bool:
    return key == "extends" or key.rpartition(".")[2] in PATH_KEYS


def _moved(name: str, old: Path, new: Path) -> str:
    if Path(name).expanduser().is_absolute():
        return name
    target = within(old, name).resolve()
    try:
        return Path(os.path.relpath(target, new.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(target)


def _read_extended(path: Path, files: Files, variants: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in variants:
        raise InputError(f"{path}: extends itself, directly or through others. Break the circle.")
    data = read_bytes(path, f"{variants[-1]}: extends" if variants else "scenario")
    files.paths.append(path.resolve())
    files.record("scenario" + ".extends" * len(variants), data)
    try:
        document: dict[str, Any] = tomllib.loads(decode_marked(data))
    except UnicodeError:
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not TOML ({error}). {_advice(data, error)}") from None
    if "extends" not in document:
        return document
    base, unset, to_set = (
        document.pop("extends"),
        document.pop("unset", []),
        document.pop("set", {}),
    )
    if not isinstance(base, str) or not isinstance(unset, list) or not isinstance(to_set, dict):
        raise InputError(f"{path}: extends is a path, unset a list of keys, and set a [section].")
    base_path = scenario_file(within(path.parent, base))
    inherited = _read_extended(base_path, files, (*variants, path.resolve()))
    inherited = rebased(inherited, base_path.parent, path.parent)
    inherited.pop("name", None)
    try:
        for key in unset:
            override(inherited, str(key), None)
        merged: dict[str, Any] = _merged(inherited, document)
        for key, value in _dotted(to_set).items():
            override(merged, key, value)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return merged


def _advice(data: bytes, error: tomllib.TOMLDecodeError) -> str:
    number = re.search(r"at line (\d+)", str(error))
    line = decode_marked(data).rstrip("\n").split("\n")[-1]
    if number:
        line = decode_marked(data).split("\n")[int(number[1]) - 1]
    if curly := re.search("[\u201c-\u201f\u2018\u2019\u00ab\u00bb]", line):
        return f'{curly[0]} is a curly quote, as word processors make. Type a straight one: ".'
    if re.search(r'"[^"]*\\', line):
        return (
            "A backslash in double quotes begins an escape. "
            "Write the path with /, or in 'single quotes'."
        )
    return 'Text and times need quotes, as in "07:00".'


def _merged(base: Any, variant: Any, key: str = "") -> Any:
    if isinstance(base, dict) and isinstance(variant, dict):
        return base | {name: _merged(base.get(name), item, name) for name, item in variant.items()}
    if key == "lines" and _are_named(base) and _are_named(variant):
        old, new = ({line["name"]: line for line in lines} for lines in (base, variant))
        return list(_merged(old, new).values())
    return variant


def _are_named(lines: Any) -> bool:
    return isinstance(lines, list) and all(
        isinstance(line, dict) and isinstance(line.get("name"), str | int) for line in lines
    )


def _dotted(table: dict[str, Any]) -> dict[str, Any]:
    """A key of `[set]` means the same with or without quotes around it."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and "." not in key:
            flat |= {f"{key}.{rest}": item for rest, item in _dotted(value).items()}
        else:
            flat[key] = value
    return flat


def _located(key: str, value: Any, files: Files) -> Any:
    """A path given as an override is also looked for in the working folder."""
    if _is_path(key) and isinstance(value, list):
        return [_located(key, own, files) for own in value]
    is_path = _is_path(key) and isinstance(value, str | os.PathLike)
    if is_path and not os.path.exists(files.path(value)) and os.path.exists(value):
        return str(Path(value).absolute())
    return os.fspath(value) if is_path else value
