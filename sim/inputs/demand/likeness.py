"""The station that an unknown name most likely means."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Set

from sim.names import Names, folded

_SHORT = {"street": "st", "saint": "st", "road": "rd", "avenue": "av", "ave": "av", "square": "sq"}
_IDLE = {"station", "stn", "metro", "the", "and"}
_SURE, _LIKELY = 0.88, 0.6  # of difflib's ratio


class Likeness:
    def __init__(self, stations: Names, named: Set[int]) -> None:
        """Those that the demand has `named` already are unlikely to have a second name in it."""
        self._named = named
        self._stations: dict[str, set[int]] = defaultdict(set)
        for spelling, station in stations.spellings:
            self._stations[_plain(spelling)].add(station)
        self._stations.pop("", None)

    def likeliest(self, name: str) -> tuple[int | None, bool]:
        """With whether it is as good as certain."""
        wanted = _plain(name)
        within = [own for own in self._stations if _holds(own, wanted) or _holds(wanted, own)]
        close = difflib.get_close_matches(wanted, self._stations, n=10, cutoff=_LIKELY)
        scores: dict[int, float] = {}
        for own in (*within, *close):
            ratio = difflib.SequenceMatcher(None, own, wanted).ratio()
            if re.findall(r"\d+", own) != re.findall(r"\d+", wanted):
                ratio = min(ratio, _LIKELY)  # 86 St is not 96 St
            elif own in within:
                ratio = max(ratio, _SURE)
            for station in self._stations[own]:
                score = ratio - 0.2 * (station in self._named and own != wanted)
                scores[station] = max(scores.get(station, 0), score)
        best = max(scores, key=scores.__getitem__, default=None)
        return best, sum(score >= _SURE for score in scores.values()) == 1


def _plain(name: str) -> str:
    """Without accents, punctuation, or the words that every station has."""
    letters = unicodedata.normalize("NFD", folded(name))
    words = re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f'\u2019]", "", letters))
    return " ".join(_SHORT.get(word, word) for word in words if word not in _IDLE)


def _holds(whole: str, part: str) -> bool:
    return len(part) > 4 and f" {part} " in f" {whole} "
