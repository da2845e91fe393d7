"""From a line plan or published times to a network and a timetable."""
