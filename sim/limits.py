"""The largest inputs that skipstop takes. Each is checked before the memory is taken."""

from sim.errors import InputError

PASSENGERS = 50_000_000
STATIONS = 20_000  # and as many zones; the fast engine sorts by origin in 16 bits
CALLS = 5_000_000  # a journey's label has 23 bits for one
CHOICES = 500_000_000  # departures times destinations, at 16 bytes each
SIGN_BYTES = 8_000_000_000  # of the signposts, which take the place of those on a plain day
FILE_BYTES = 4_000_000_000  # of one input, once unpacked
ROWS = 100_000_000  # of one table, before its filter
CELLS = 50_000_000  # of one worksheet, blank ones included
RUNS = 1_000_000  # of one study
SECONDS = 7 * 24 * 3600  # the latest time and the longest duration
LATEST = 2 * SECONDS * 1000  # in milliseconds: no train may still be running


class TooLargeError(InputError):
    """One of these limits would be passed."""


def require_in_time(time: int) -> None:
    if time > LATEST:
        raise InputError(
            "a train would still be running after 14 days. "
            "Check the units of the run times, dwells, headways and delays."
        )


def require_at_most(limit: int, count: float, what: str, mend: str) -> None:
    if count > limit:
        raise TooLargeError(f"{what}: {count:,.0f} is more than the limit of {limit:,}. {mend}")
