"""Results as a workbook, or as CSV files. Names stay text in both."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sim import limits
from sim.errors import InputError
from sim.report.run_words import run_answer, run_findings, what_a_run_tested, what_ran
from sim.report.sweep import what_a_sweep_tested
from sim.report.tables import beside_names, tables
from sim.report.views import confined, named
from sim.report.writing import kind_within
from sim.results import stamped
from sim.results.folder import replacing, require_writable
from sim.results.naming import Naming
from sim.results.result import read
from sim.results.words import short_time
from sim.spreadsheets import csv_text, marked
from sim.studies.comparison import Comparison
from sim.studies.findings import findings, headline, what_differs, what_is_common
from sim.studies.winners import hours_by_row

Sheets = dict[str, pd.DataFrame]
_SHEET_ROWS = 1_048_575
_GROUPS = {"station": "stations", "od": "pairs", "time": "periods", "class": "classes"}


def export(
    folder: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    only: Mapping[str, Any] | None = None,
    replace: bool = False,
) -> list[Path]:
    """Write NAME.xlsx; or NAME-TABLE.csv for NAME.csv; or else a folder of CSV files."""
    source, target = Path(folder), Path(out)
    suffix = target.suffix.lower()
    if suffix in (".xls", ".xlsm", ".ods", ".zip", ".parquet"):
        raise InputError(f"{target}: cannot write {suffix}. Name an .xlsx, a .csv or a folder.")
    sheets = _sheets(source, only)
    home, prefix = (
        (target.parent, f"{target.stem}-") if suffix in (".xlsx", ".csv") else (target, "")
    )
    names = [target.name] if suffix == ".xlsx" else [f"{prefix}{name}.csv" for name in sheets]
    for path in (home / name for name in names):
        if path.is_dir() or (os.path.lexists(path) and not replace):
            raise InputError(f"{path} is already there. Name another, or pass --replace.")
    require_writable(home, [], stamped.is_ours)
    with replacing(home) as staged:
        if suffix == ".xlsx":
            _write_workbook(staged / target.name, sheets)
        else:
            for name, table in zip(names, sheets.values(), strict=True):
                text = marked(csv_text([list(table), *_rows(table)]))
                (staged / name).write_text(text, encoding="utf-8")
    return [home / name for name in names]


def _sheets(folder: Path, only: Mapping[str, Any] | None) -> Sheets:
    kind = kind_within(folder, only)
    if kind == "run":
        result = confined(read(folder), only)
        shown = named(result)
        tested, assumed = what_a_run_tested(shown)
        about, found = [*tested, *assumed, run_answer(shown), *run_findings(shown)], tables(result)
        summary = result.summary
    else:
        stored = sorted(path.stem for path in folder.glob("*.parquet") if stamped.is_ours(path))
        summary, arrow = stamped.read_folder(folder, kind, stored)
        found = {name: table.to_pandas() for name, table in arrow.items()}
        about = [summary["answer"]] if "answer" in summary else []
        if kind == "comparison":
            about = [*_of_a_comparison(Comparison.read(folder)), *about]
            found |= _by_group(found.pop("winners"))
        elif kind == "sweep":
            tested, assumed = what_a_sweep_tested(summary, found["sweep"])
            about = [*tested, " ".join(assumed), *about]
        elif "scenario" in summary:
            about = [*(own for part in what_ran(summary) for own in part), *about]
        labels = Naming(summary.get("after", summary))
        found = {name: beside_names(table, labels) for name, table in found.items() if len(table)}
    lines = [summary["name"], *about, *summary.get("warnings", ())]
    return {"about": pd.DataFrame({"about": lines})} | found


def _of_a_comparison(comparison: Comparison) -> Iterator[str]:
    yield from what_is_common(comparison)
    for plan, differences in what_differs(comparison).items():
        yield f"In {plan}: {' '.join(differences)}"
        yield from (headline(comparison, plan), *findings(comparison, plan))


def _by_group(winners: pd.DataFrame) -> Sheets:
    rows = winners.assign(passenger_hours_lost=hours_by_row(winners))
    rows.insert(1, "start", rows.pop("start_s").map(short_time, na_action="ignore"))
    sheets = {
        name: rows[rows.by == by].drop(columns="by").dropna(axis=1, how="all")
        for by, name in _GROUPS.items()
    }
    if len(sheets["pairs"]):
        totals = ["passengers", "winners", "losers", "passenger_hours_lost"]
        ends = sheets["pairs"].groupby(["scenario", "destination"], as_index=False)[totals].sum()
        for name, own in (("stations", sheets["stations"]), ("destinations", ends)):
            sheets[name] = own.sort_values(
                ["scenario", "passenger_hours_lost"], ascending=[True, False], kind="stable"
            )
    return sheets


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    rounded = table.round({column: 6 if column in ("lat", "lon") else 3 for column in table})
    rows: list[list[Any]] = rounded.astype(object).where(table.notna(), None).to_numpy().tolist()
    return rows


def _write_workbook(path: Path, sheets: Sheets) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    for name, table in sheets.items():
        limits.require_at_most(
            _SHEET_ROWS, len(table), f"{name}: rows of a sheet", "Export it as CSV."
        )
    try:
        with Workbook(path, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
            bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True})
            for name, table in sheets.items():
                sheet = book.add_worksheet(name)
                sheet.add_write_handler(str, lambda own, *cell: own.write_string(*cell))
                rows = _rows(table)
                for column, cells in enumerate(zip(table, *rows[:200], strict=True)):
                    width = min(max(len(str(cell)) for cell in cells) + 3, 110)
                    sheet.set_column(column, column, width, wrapped if name == "about" else None)
                sheet.write_row(0, 0, list(table), bold)
                for number, row in enumerate(rows, start=1):
                    sheet.write_row(number, 0, row)
                sheet.freeze_panes(1, 0)
                if name != "about":
                    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    except FileCreateError as error:
        raise error.args[0] from None
