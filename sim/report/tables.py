"""The tables that planners use: by station, link, pair, period and train, and of waits."""

import numpy as np
import pandas as pd

from sim.report.views import with_names
from sim.results.naming import Naming
from sim.results.result import Result
from sim.results.words import short_time, time_of_day
from sim.studies.winners import PERIOD_S
from sim.units import HOUR

ENDS = ["from_station", "to_station"]
_QUANTILES = (10, 25, 50, 75, 90, 95, 99)


def tables(result: Result) -> dict[str, pd.DataFrame]:
    """Each id has its name beside it."""
    hours = link_hours(result, "line", "direction")
    link = hours.groupby(["line", "direction", *ENDS], sort=False).ngroup()
    hours = hours.iloc[np.lexsort((hours.hour, link))].reset_index(drop=True)
    found = {
        "stations": by_station(result),
        "links": by_link(result),
        "link_hours": hours.assign(hour=(hours.hour * HOUR).map(short_time)),
        "pairs": _of_people(result.passengers, ["origin", "destination"]),
        "periods": _by_period(result.passengers),
        "waits": _waits(result.passengers),
        "trains": _by_train(result.trains),
    }
    labels = Naming(result.summary)
    return {name: beside_names(table, labels) for name, table in found.items()}


def beside_names(table: pd.DataFrame, labels: Naming) -> pd.DataFrame:
    shown, columns = with_names(table, labels), {}
    for column in table:
        columns[column] = table[column]
        if not shown[column].equals(table[column]):
            columns[f"{column}_name"] = shown[column]
    return pd.DataFrame(columns)


def runs_over_links(result: Result) -> pd.DataFrame:
    """A row for each train on each link."""
    trains = result.trains
    runs = trains.assign(
        from_station=trains.station,
        to_station=trains.station.shift(-1),
        capacity=trains["capacity"].astype(float) if "capacity" in trains else np.nan,
        hour=(trains.departure_s // HOUR).astype(int),
    )
    return runs[trains.train == trains.train.shift(-1)]


def link_hours(result: Result, *by: str) -> pd.DataFrame:
    """`places` is null unless all of the hour's trains have a capacity."""
    runs = runs_over_links(result)
    hours = runs.groupby([*by, *ENDS, "hour"], sort=False).agg(
        trains=("load", "size"),
        passengers=("load", "sum"),
        places=("capacity", "sum"),
        limited=("capacity", "count"),
        fullest_train=("load", "max"),
        left_behind=("denied", "sum"),
    )
    hours["places"] = hours.places.where(hours.pop("limited") == hours.trains)
    return hours.assign(load_factor=hours.passengers / hours.places).reset_index()


def by_link(result: Result) -> pd.DataFrame:
    """For all lines together, with each link's busiest hour."""
    hours = link_hours(result)
    whole = hours.groupby(ENDS).agg(
        trains=("trains", "sum"),
        passengers=("passengers", "sum"),
        fullest_train=("fullest_train", "max"),
        left_behind=("left_behind", "sum"),
    )
    peak = hours.sort_values("passengers", kind="stable").drop_duplicates(ENDS, keep="last")
    peak = peak.assign(hour=(peak.hour * HOUR).map(short_time)).set_index(ENDS)
    peak = peak[["hour", "trains", "passengers", "places", "load_factor"]].add_prefix("peak_")
    return (
        whole.join(peak)
        .sort_values("peak_passengers", ascending=False, kind="stable")
        .reset_index()
    )


def changes_of_train(result: Result) -> pd.DataFrame:
    """The legs that begin with a change, each with the line that it comes from."""
    legs = result.legs
    changed = (legs.leg > 1) & ~legs.get("stayed_aboard", legs.leg < 0)
    return legs.assign(came_by=legs.line.shift())[changed]


def by_station(result: Result) -> pd.DataFrame:
    """The waits are the whole waits of those who start there."""
    people, platforms = result.passengers, result.platforms.groupby("station")
    own = (
        _of_people(people, ["origin"]).set_index("origin").rename(columns={"passengers": "entries"})
    )
    counts = {
        "exits": people.destination[people.status == "arrived"].value_counts(),
        "changes_here": changes_of_train(result).board_station.value_counts(),
        "left_behind_here": result.legs.groupby("board_station").denied.sum(),
        "longest_queue": platforms.waiting.max(),
    }
    table = pd.concat([own, pd.DataFrame(counts)], axis=1).rename_axis("station")
    whole = ["entries", "unserved", *counts]
    table[whole] = table[whole].fillna(0).astype(int)
    table = table.join(
        result.stations.set_index("station")[["lat", "lon"]].dropna(axis=1, how="all")
    )
    return table.sort_values("entries", ascending=False, kind="stable").reset_index()


def _by_train(calls: pd.DataFrame) -> pd.DataFrame:
    trains = calls.groupby("train", sort=False).agg(
        line=("line", "first"),
        direction=("direction", "first"),
        from_station=("station", "first"),
        to_station=("station", "last"),
        leaves=("departure_s", "first"),
        arrives=("arrival_s", "last"),
        boarded=("boarded", "sum"),
        highest_load=("load", "max"),
        left_behind=("denied", "sum"),
    )
    trains = trains.sort_values(["line", "direction", "leaves"], kind="stable")
    times = {key: trains[key].map(time_of_day) for key in ("leaves", "arrives")}
    return trains.assign(**times).reset_index()


def _of_people(people: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    arrived = people.status == "arrived"
    groups = people.assign(
        unserved=people.status.isin(["no_route", "stranded"]),
        wait=people.wait_s.where(arrived) / 60,
        journey=people.journey_s / 60,
        transfers=people.transfers.where(arrived),
    ).groupby(by)
    return pd.DataFrame(
        {
            "passengers": groups.size(),
            "unserved": groups.unserved.sum(),
            "mean_journey_min": groups.journey.mean(),
            "mean_wait_min": groups.wait.mean(),
            "p95_wait_min": groups.wait.quantile(0.95),
            "mean_changes": groups.transfers.mean(),
            "denials": groups.denied.sum(),
        }
    ).reset_index()


def _by_period(people: pd.DataFrame) -> pd.DataFrame:
    table = _of_people(people.assign(start=people.start_s // PERIOD_S * PERIOD_S), ["start"])
    return table.assign(start=table.start.map(short_time))


def _waits(people: pd.DataFrame) -> pd.DataFrame:
    arrived = people[people.status == "arrived"]
    groups = [("all", "", arrived.wait_s)] * bool(len(arrived))
    for by in (own for own in ("strategy", "class") if own in arrived):
        groups += [(by, str(name), waits) for name, waits in arrived.groupby(by).wait_s]
    rows = [
        (by, name, len(waits), waits.mean() / 60, *np.percentile(waits, [*_QUANTILES, 100]) / 60)
        for by, name, waits in groups
    ]
    figures = ["mean", *(f"p{share}" for share in _QUANTILES), "max"]
    return pd.DataFrame(
        rows, columns=["by", "group", "passengers", *(f"{own}_wait_min" for own in figures)]
    )
