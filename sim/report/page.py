"""A report as one HTML file that needs no network. Every string put on it stays text."""

import base64
import gzip
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from sim.results.stamped import TEXT_STAMP
from sim.results.words import counted

_IN_A_DURATION = re.compile(r"(?<=\d) (?=(min|s)\b)")
_LONG = 400  # characters
_NOTHING_FROM_OUTSIDE = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)


class Page:
    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]

    def tested(self, sentences: Iterable[str], assumed: Iterable[str] = ()) -> None:
        """What the page is about. It goes first, and the answer follows it."""
        note = f'<p class="note">{escape(" ".join(assumed))}</p>'
        own = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
        self._parts.append(f'<section class="tested"><h2>What was tested</h2>{own}{note}</section>')

    def points(self, sentences: Iterable[str]) -> None:
        self._parts.append(f"<ul>{''.join(f'<li>{escape(own)}</li>' for own in sentences)}</ul>")

    def answer(self, sentence: str) -> None:
        self._parts.append(f'<p class="answer">{escape(sentence)}</p>')

    def section(self, title: str, note: str = "") -> None:
        self._parts.append(f"<h2>{escape(title)}</h2>")
        if note:
            self.note(note)

    def note(self, text: str) -> None:
        self._parts.append(f'<p class="note">{escape(text)}</p>')

    def warnings(self, texts: Iterable[str]) -> None:
        """Many are folded away, so that they do not push the figures off the screen."""
        own = [f'<p class="warning">{escape(text)}</p>' for text in texts]
        if len("".join(own)) > _LONG:
            count = counted(len(own), "warning")
            own = [f'<details><summary class="warning">{count}</summary>', *own, "</details>"]
        self._parts += own

    def tiles(self, figures: Mapping[str, str]) -> None:
        tiles = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items())
        self._parts.append(f'<dl class="tiles">{"".join(tiles)}</dl>')

    def items(self, texts: Iterable[str]) -> None:
        self._parts.append(f"<ol>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ol>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        def row(tag: str, cells: Sequence[str]) -> str:
            whole = (_IN_A_DURATION.sub("\xa0", escape(cell)) for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in whole)}</tr>"

        body = "".join(row("td", cells) for cells in rows)
        self._parts.append(f'<div class="scroll"><table>{row("th", header)}{body}</table></div>')

    def figure(self, figure: go.Figure) -> None:
        self.choices({"": figure})

    def choices(self, figures: Mapping[str, go.Figure]) -> None:
        """One figure at a time, picked from a menu if there are several."""
        if not figures:
            return
        options = "".join(f"<option>{escape(label)}</option>" for label in figures)
        menu = f'<select aria-label="Show">{options}</select>' if len(figures) > 1 else ""
        data = "".join(f'<script type="text/plain">{_packed(f)}</script>' for f in figures.values())
        plot = '<div class="legend-row"></div><div class="scroll"><div class="plot"></div></div>'
        self._parts.append(f"<figure>{menu}{plot}{data}</figure>")

    def html(self) -> str:
        here = files(__package__)
        return "\n".join(
            [
                "<!doctype html>",
                f"<!-- {TEXT_STAMP} -->",
                '<html lang="en"><head><meta charset="utf-8">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_FROM_OUTSIDE}">',
                f'<title>{self._title}</title><link rel="icon" href="data:,">',
                f"<style>{(here / 'page.css').read_text(encoding='utf-8')}</style>",
                "</head><body><main>",
                *self._parts,
                f"</main><script>{get_plotlyjs()}</script>",
                f"<script>{(here / 'page.js').read_text(encoding='utf-8')}</script>",
                "</body></html>",
            ]
        )


def _packed(figure: go.Figure) -> str:
    return base64.b64encode(gzip.compress(figure.to_json().encode(), 6, mtime=0)).decode()
