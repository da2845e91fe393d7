"""Plain immutable data: settings, network, timetable, demand, scenario."""
