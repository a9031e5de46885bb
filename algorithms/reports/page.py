"""One self-contained HTML page. Everything added to it is escaped here."""

from __future__ import annotations

import base64
import io
import math
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import numpy as np

from ...engine import CancelledError, Note
from ...engine.support.language import tr
from ...engine.support.packages import LazyModule
from ...engine.support.progress import checkpoint
from ..host.version import VERSION
from .command import Command

_figures = LazyModule("matplotlib.figure")
# matplotlib shares its font and text caches between figures, and runs may overlap.
_drawing = threading.Lock()

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2733; background: #fff;
       max-width: 980px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #d5dbe2 }
.lead { background: #eef5f4; border-left: 4px solid #21918c; padding: .4em 1em }
.warning { background: #fff6e5; border-left: 4px solid #e59400; padding: .4em 1em; margin: .5em 0 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; margin: .8em 0; font-size: .86em }
th, td { padding: .25em .5em; border-bottom: 1px solid #e2e6eb; text-align: left }
td.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
figure { margin: 1em 0 } img { max-width: 100% } figcaption { color: #56616d; font-size: .9em }
pre { background: #f4f6f8; padding: .7em; white-space: pre-wrap; overflow-wrap: anywhere }
@page { margin: 16mm }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; print-color-adjust: exact;
         -webkit-print-color-adjust: exact }
  h2 { break-after: avoid } figure, tr, pre, .lead, .warning { break-inside: avoid }
  img { max-height: 210mm; object-fit: contain }
  .scroll { overflow: visible } table { font-size: 7.5pt } th, td { padding: .2em .35em }
  td:not(.number) { overflow-wrap: break-word }
  td:last-child:not(.number) { overflow-wrap: anywhere }
}
"""


def number(value: float, digits: int = 4) -> str:
    """A number for reading: few digits, and an exponent only when it is very large or small."""
    if not math.isfinite(value):
        return "–"
    return f"{float(f'{value:.{digits}g}'):.{max(digits, 9)}g}"


def no_formula(text: str) -> str:
    """Text for a figure, where a dollar sign would start a formula."""
    return text.replace("\\", "∖").replace("$", r"\$")


def literal(text: str) -> str:
    """A user's text as a short label in a figure. A legend would skip a leading underscore."""
    return no_formula(text if len(text) <= 28 else text[:27] + "…").lstrip("_")


class Page:
    """A report that opens with its findings and warnings, and ends with how to repeat it."""

    def __init__(self) -> None:
        #: What the user should know about the page itself.
        self.notes: list[Note] = []
        self._warnings: list[str] = []
        self._lead: list[str] = []
        self._body: list[str] = []
        self.draws = _figures.installed()
        if not self.draws:
            text = tr("The report has no figures, because matplotlib is not installed.")
            self.notes.append(Note(text, warning=True))

    def lead(self, *sentences: str) -> None:
        """A paragraph of the opening summary."""
        self._lead.append(f"<p>{escape(' '.join(sentences))}</p>")

    def heading(self, text: str) -> None:
        """Start a section."""
        self._body.append(f"<h2>{escape(text)}</h2>")

    def text(self, *sentences: str) -> None:
        """A paragraph."""
        self._body.append(f"<p>{escape(' '.join(sentences))}</p>")

    def code(self, text: str) -> None:
        """Text to copy."""
        self._body.append(f"<pre>{escape(text)}</pre>")

    def table(self, header: Iterable[str], rows: Iterable[Sequence[Any]]) -> None:
        """A table, with numbers rounded for reading."""
        lines = ["".join(f"<th>{escape(name)}</th>" for name in header)]
        lines += ["".join(map(_cell, row)) for row in rows]
        body = "".join(f"<tr>{line}</tr>\n" for line in lines)
        self._body.append(f'<div class="scroll"><table>{body}</table></div>')

    @contextmanager
    def figure(
        self, caption: str, panels: int = 1, columns: int = 2, height: float = 3.6
    ) -> Iterator[list[Any]]:
        """Axes to draw on, in rows of `columns`. Without matplotlib they ignore everything.

        A figure that fails is left out, with a warning.
        """
        checkpoint()
        figure, axes = None, [_Nothing()] * panels
        with _drawing:
            with self._or_left_out(caption):
                if self.draws:
                    figure, axes = _blank_figure(panels, min(columns, panels), height)
            with self._or_left_out(caption):
                yield axes
                checkpoint()
                if figure:
                    self._body.append(_embedded(figure, caption))

    @contextmanager
    def _or_left_out(self, caption: str) -> Iterator[None]:
        try:
            yield
        except CancelledError:
            raise
        except Exception as error:
            text = tr(
                "A figure could not be drawn ({reason}), and the report lacks it: {caption} The "
                "results are not affected.",
                reason=f"{type(error).__name__}: {error}",
                caption=caption,
            )
            self.notes.append(Note(text, warning=True))

    def close(self, notes: Sequence[Note], labels: dict[str, str], command: Command) -> None:
        """End with the log, the settings under their labels, and how to repeat the run."""
        self._warnings = [f'<p class="warning">{escape(n.text)}</p>' for n in notes if n.warning]
        if facts := [note.text for note in notes if not note.warning]:
            self.heading(tr("Data and notes"))
            self.items(facts)
        self.heading(tr("Settings"))
        self.table(
            (tr("Setting"), tr("Parameter"), tr("Value")),
            [(labels[name], name, "; ".join(texts)) for name, texts in command.settings.items()],
        )
        self.text(
            tr(
                "Made by Krigbox {version}. To repeat it, add the outputs to this command:",
                version=VERSION,
            )
        )
        self.code(command.line())
        if sys.platform == "win32":
            self.text(
                tr(
                    "Run it in the OSGeo4W Shell, where the program may be called "
                    "qgis_process-qgis or qgis_process-qgis-ltr."
                )
            )
        if command.lacking:
            text = tr(
                "The command cannot carry the following, so as it stands it does not repeat this "
                "run. Save such a layer to a file as it was used, and give that file."
            )
            self._body.append(f'<p class="warning">{escape(text)}</p>')
            self.items(command.lacking)

    def items(self, items: Iterable[str]) -> None:
        """A list."""
        self._body.append(f"<ul>{''.join(f'<li>{escape(one)}</li>' for one in items)}</ul>")

    def html(self, title: str) -> str:
        """The whole page."""
        title, lead, warnings = escape(title), "".join(self._lead), "".join(self._warnings)
        return (
            f'<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>{title}</title>'
            f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style></head>\n'
            f'<body><h1>{title}</h1>\n<div class="lead">{lead}</div>\n{warnings}\n'
            + "\n".join(self._body)
            + "\n</body></html>\n"
        )


def _blank_figure(panels: int, columns: int, height: float) -> tuple[Any, list[Any]]:
    rows = -(-panels // columns)
    figure = _figures.Figure((9.6 if columns > 1 else 6.4, rows * height), constrained_layout=True)
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]
    for one in axes:
        one.tick_params(labelsize=8)
        one.spines["top"].set_visible(False)
        one.spines["right"].set_visible(False)
    return figure, axes


def _embedded(figure: Any, caption: str) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100, metadata={"Software": None})
    data = base64.b64encode(image.getvalue()).decode()
    return (
        f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _cell(value: Any) -> str:
    if isinstance(value, (int, np.integer)):
        return f'<td class="number">{value}</td>'
    if isinstance(value, (float, np.floating)):
        return f'<td class="number">{number(float(value))}</td>'
    return f"<td>{escape('' if value is None else str(value))}</td>"


class _Nothing:
    """Takes any call that an axes would, and draws nothing."""

    def __getattr__(self, _: str) -> _Nothing:
        return self

    def __call__(self, *_: Any, **__: Any) -> _Nothing:
        return self
