"""Published times, taken apart into runs and dwells so that stops can be changed later."""

import numpy as np

from sim.arrays import Ints
from sim.model.settings import Settings
from sim.planning.draft import Draft, DraftTrips, line_trains, no_blocks, station_dwells
from sim.planning.schedule import time_saved
from sim.units import milliseconds


def draft_published(settings: Settings, trips: DraftTrips, arrival: Ints, departure: Ints) -> Draft:
    """Scheduling this draft unchanged gives back exactly these times."""
    by_line = line_trains(settings, trips.lines)
    line = trips.line[trips.train]
    stop_loss = np.array([milliseconds(trains.stop_loss) for trains in by_line])[line]
    usual_dwell = np.array([milliseconds(trains.dwell) for trains in by_line])[line]
    passes = ~trips.stops
    run = arrival - np.roll(departure, 1) + time_saved(stop_loss, np.roll(passes, 1), passes)
    run[trips.first[:-1]] = 0
    standing = departure - arrival
    if_it_stopped = station_dwells(settings, trips.stations, trips.station, usual_dwell)
    return Draft(
        trips,
        run=run,
        dwell=np.where(passes, np.maximum(if_it_stopped, standing), standing),
        pause=np.where(passes, standing, 0),
        departures=departure[trips.first[:-1]],
        position=None,
        blocks=no_blocks(len(trips.trains)),
    )


def published_times(settings: Settings, draft: Draft) -> tuple[Ints, Ints]:
    """The arrivals and departures that a published draft stands for."""
    trips, train = draft.trips, draft.trips.train
    by_line = line_trains(settings, trips.lines)
    stop_loss = np.array([milliseconds(trains.stop_loss) for trains in by_line])[trips.line[train]]
    passes = ~trips.stops
    standing = np.where(passes, draft.pause, draft.dwell)
    running = np.maximum(draft.run - time_saved(stop_loss, np.roll(passes, 1), passes), 0)
    elapsed = np.cumsum(running + standing)
    departure = elapsed + (draft.departures - elapsed[trips.first[:-1]])[train]
    return departure - standing, departure
