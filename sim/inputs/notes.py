"""What reading a scenario's files has to say: warnings, and the keys that would settle a doubt."""

from typing import Any, NamedTuple


class Guess(NamedTuple):
    value: Any
    why: str


class Notes(list[str]):
    """The warnings, in order. `skipstop new` writes the `guesses` into the scenario."""

    def __init__(self) -> None:
        super().__init__()
        self.guesses: dict[tuple[str, ...], Guess] = {}

    def guess(self, *key: str, value: Any, why: str) -> None:
        self.guesses.setdefault(key, Guess(value, why))
