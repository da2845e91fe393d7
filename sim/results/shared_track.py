"""Where lines share track, and where they were found not to, in words."""

from collections import defaultdict
from collections.abc import Iterator

from sim.errors import listed
from sim.model.scenario import Scenario

_FINDINGS = {
    "stated": "share track {}, as stated",
    "inferred": "are taken to share track {}",
    "platforms": "are kept apart {}, because they use different platforms",
    "overtaking": "are kept apart {}, because one overtakes another there",
    "capacity": "are kept apart {}, because one track cannot fit all their trains",
}


def shared_track_in_words(scenario: Scenario) -> list[str]:
    """A sentence for each stretch."""
    names, line_names = scenario.station_labels, scenario.line_labels
    links: dict[tuple[tuple[int, ...], str], set[tuple[int, int]]] = defaultdict(set)
    for link in scenario.plan.sharing:
        links[link.lines, link.finding].add((link.start, link.end))
    sentences = []
    for (lines, finding), own in sorted(links.items()):
        for stretch, both_ways in _stretches(own):
            words = "between {} and {}" if both_ways else "from {} to {}"
            words = "at {}" if len(stretch) == 1 else words
            where = words.format(*(f'"{names[stretch[end]]}"' for end in (0, -1)))
            who = listed(line_names[line] for line in lines)
            sentences.append(f"{who} {_FINDINGS[finding].format(where)}")
    return sentences


def _stretches(links: set[tuple[int, int]]) -> Iterator[tuple[list[int], bool]]:
    """Chains of stations that use up these links, and whether each is there in both directions.

    A track through a station is a chain of one, unless a link of these reaches it.
    """
    stations = {start for start, end in links if start == end}
    links = {link for link in links if link[0] != link[1]}
    yield from (([station], True) for station in sorted(stations.difference(*links)))
    two_way = {link for link in links if link[::-1] in links}
    for left, both_ways in ((two_way, True), (links - two_way, False)):
        while left:
            link: tuple[int, int] | None = min(left)
            chain = [min(left)[0]]
            while link:
                chain = [*chain, link[1]] if link[0] == chain[-1] else [link[0], *chain]
                left -= {link, link[::-1]}
                touching = (own for own in left if own[0] == chain[-1] or own[1] == chain[0])
                link = min(touching, default=None)
            yield chain, both_ways
