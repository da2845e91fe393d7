"""Stage 2: each train's shortest path through the space-time network, behind those before it."""

from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.model.timetable import Plan, Timetable
from sim.planning.headway import earliest_behind
from sim.planning.schedule import schedule


def route_trains(
    plan: Plan, all_stop: Timetable, stops: Flags, boarding: Floats, load: Floats, step: int
) -> Timetable:
    """One by one, in the order in which they run when all of them stop everywhere."""
    held = schedule(plan, plan.decisions._replace(stops=stops))
    arrival, departure = held.arrival.copy(), held.departure.copy()
    clear = np.full(plan.calls.track.max() + 1, -(2**40))
    for train in _running_order(plan, all_stop):
        own = slice(*plan.trips.first[train : train + 2])
        free_departure = departure[own] - held.held[own].cumsum()
        free_arrival = np.minimum(
            arrival[own] - held.held[own].cumsum() + held.held[own], free_departure
        )
        track, headway = plan.calls.track[own], plan.trips.min_headway[train]
        needed = least_delays(free_arrival, free_departure, stops[own], clear[track], headway, step)
        delay = step * shortest_path(needed, stops[own], boarding[own], load[own])
        arrival[own] = free_arrival + np.append(delay[0], delay[:-1])
        departure[own] = clear[track] = free_departure + delay
    return held._replace(arrival=arrival, departure=departure, held=np.zeros_like(arrival))


def _running_order(plan: Plan, timetable: Timetable) -> list[int]:
    calls, sorter = plan.calls, TopologicalSorter({train: [] for train in range(len(plan.trains))})
    order = np.lexsort((timetable.departure, calls.track))
    for ahead, behind in pairwise(order.tolist()):
        if calls.track[ahead] == calls.track[behind]:
            sorter.add(int(calls.train[behind]), int(calls.train[ahead]))
    return list(sorter.static_order())


def least_delays(
    arrival: Ints, departure: Ints, stops: Flags, clear: Ints, min_headway: int, step: int
) -> Ints:
    """For each call, the fewest steps by which it must leave late, for itself and the next stop.

    `clear` is when the train ahead left each station. The arcs that break the headway are those
    with less delay than this.
    """
    arrives, leaves = earliest_behind(clear, min_headway, stops)
    entering, leaving = arrives - arrival, leaves - departure
    last_stop = np.maximum.accumulate(
        np.where(stops | (np.arange(len(stops)) == 0), np.arange(len(stops)), 0)
    )
    needed = np.zeros(len(stops), np.int64)
    np.maximum.at(needed, last_stop, leaving)
    np.maximum.at(needed, last_stop[:-1], entering[1:])
    return -(-needed // step)


def shortest_path(needed: Ints, stops: Flags, boarding: Floats, load: Floats) -> Ints:
    """The steps by which the train leaves each call late, at the least cost in passenger time.

    A node is a call and a delay. Each step of delay costs those who are waiting to board there,
    and each step of standing costs those who stay aboard. Of equal paths it takes the earliest.
    """
    delays = np.arange(needed.max() + 1)
    staying = np.maximum(load - boarding, 0)
    cost = np.zeros(len(delays))
    came_from = np.zeros((len(needed), len(delays)), np.int64)
    for call in range(len(needed)):
        came_from[call] = delays
        if stops[call] and call:
            before_standing = cost - staying[call] * delays
            cheapest = np.minimum.accumulate(before_standing)
            improves = np.append(True, cheapest[1:] < cheapest[:-1])
            came_from[call] = np.maximum.accumulate(np.where(improves, delays, 0))
            cost = cheapest + staying[call] * delays
        cost = np.where(delays < needed[call], np.inf, cost + boarding[call] * delays)
    path, delay = np.zeros(len(needed), np.int64), int(cost.argmin())
    for call in reversed(range(len(needed))):
        path[call], delay = delay, came_from[call, delay]
    return path
