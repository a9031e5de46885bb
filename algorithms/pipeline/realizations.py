"""Draws realizations on the grid, writes them, and summarizes them in bounded memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

import numpy as np

from ...engine import KrigboxError, Locations
from ...engine.core.distributions import Empirical
from ...engine.methods.around import FittedAround
from ...engine.methods.confined import FittedConfined
from ...engine.simulation import FittedSimulation
from ...engine.support.arrays import Array, slices
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint, stage, track
from ..parameters import maps
from ..parameters.outputs import RasterOutput
from ..reading.canvas import Canvas, Tile
from ..reading.grid import Window
from ..reports.results import Drawn, Outcome
from ..writing.preview import Preview
from ..writing.rasters import as_cells
from ..writing.styles import raster_style
from .mapping import MapWriter, nothing_to_map
from .outputs import deliver_raster, open_raster, units_of
from .run import Run
from .surfaces import Surface, described, shown, surfaces

OUTPUT_REALIZATIONS = RasterOutput(
    "OUTPUT_REALIZATIONS", tr("Realizations"), tr("One band for each realization, nugget included.")
)
_SHOWN, _CHECKED, _CHECKED_CELLS = 2, 20, 3000
_VALUES_PER_STEP = 4_000_000


class Simulator:
    """Realizations go to a working file as they come, and are read back a few cells at a time."""

    def __init__(self, run: Run, outcome: Outcome, canvas: Canvas, count: int) -> None:
        self._outcome, self._run, self._canvas, self._count = outcome, run, canvas, count
        self._tiles = list(canvas.tiles())
        self._cells = np.vstack([tile.locations.coordinates for tile in self._tiles])
        if not len(self._cells):
            raise KrigboxError(nothing_to_map())
        ends = np.cumsum([len(tile.locations) for tile in self._tiles])
        self._parts = [
            slice(end - len(t.locations), end) for t, end in zip(self._tiles, ends.tolist())
        ]
        edges = [tile.locations.cells for tile in self._tiles if tile.locations.cells is not None]
        self._locations = Locations(self._cells, cells=np.vstack(edges) if edges else None)
        if around := outcome.fitted.find(FittedAround):
            self._locations = around.lifted(self._locations)
            self._cells = self._locations.coordinates
        self._areas = np.concatenate([canvas.cell_areas(tile) for tile in self._tiles])

    def run(self) -> Drawn:
        """Write every raster that is asked for."""
        chosen = surfaces(self._run, self._outcome.fitted)
        beside = next(filter(None, (self._run[one.output] for one in chosen)), None)
        with self._run.staging.scratch("realizations", beside).open("w+b") as spool:
            with stage(0.0, 0.85):
                drawn = self._draw(spool if chosen else None)
            with stage(0.85, 1.0):
                self._summarize(spool, chosen)
        return drawn

    def _draw(self, spool: IO[bytes] | None) -> Drawn:
        run, address = self._run, self._run[OUTPUT_REALIZATIONS]
        names = [tr("realization {number}", number=n + 1) for n in range(self._count)]
        file = open_raster(run, address, self._canvas, names) if address else None
        checked = np.random.default_rng(0).permutation(len(self._cells))[:_CHECKED_CELLS]
        low, high, level = run[maps.MINIMUM], run[maps.MAXIMUM], run[maps.THRESHOLD]
        drawn = Drawn(float(self._areas.sum()), checked_at=self._cells[checked], threshold=level)
        drawn.count = self._count
        drawn.below = run[maps.PROBABILITY_OF] == "below"
        drawn.blocks, negative = self._locations.cells is not None, 0.0
        confined = self._outcome.fitted.find(FittedConfined)
        realizations = self._outcome.fitted.part(FittedSimulation).realizations(
            self._locations, self._count
        )
        for band, plain in enumerate(realizations, 1):
            checkpoint()
            values = confined.pulled(plain, self._cells) if confined else plain
            if (low, high) != (None, None):
                np.clip(values, low, high, out=values)
            stored = as_cells(values, self._canvas.precise)
            if spool:
                spool.write(stored.tobytes())
            if level is not None:
                beyond = self._areas * ((stored > level) != drawn.below)
                drawn.areas.append(float(beyond.sum()))
                drawn.totals.append(float(beyond @ stored))
            negative += float(np.mean(values < 0)) / self._count
            if band <= _CHECKED:
                drawn.checked.append(values[checked])
            if band <= _SHOWN:
                drawn.previews.append(self._preview(values))
            if file:
                for window, cells in self._windows(stored):
                    file.write(window, cells, band)
        if file and address:
            file.finish()
            style = raster_style(
                drawn.previews[0].values(), "value", units_of(run), names[0].capitalize()
            )
            deliver_raster(run, OUTPUT_REALIZATIONS.name, address, tr("realizations"), style, -20)
        self._warn_of_negatives(negative)
        return drawn

    def _warn_of_negatives(self, share: float) -> None:
        if share > 1e-3 and self._outcome.survey.samples.values.min() >= 0:
            self._run.log.warn(
                tr(
                    "No sample is negative, but {share:.1%} of the simulated values are. Set "
                    "TRANSFORM to normal scores, which keeps the samples' histogram.",
                    share=share,
                )
            )

    def _windows(self, values: Array) -> Iterator[tuple[Window, Array]]:
        for tile, part in zip(self._tiles, self._parts):
            yield tile.window, tile.spread(values[part])

    def _preview(self, values: Array) -> Preview:
        preview = Preview(self._canvas.grid)
        for window, cells in self._windows(values):
            preview.add(window, cells)
        return preview

    def _summarize(self, spool: IO[bytes], chosen: list[Surface]) -> None:
        if not chosen:
            return
        writer = MapWriter(self._run, self._canvas, described(self._run, chosen))
        for tile, part in track(list(zip(self._tiles, self._parts))):
            writer.write(
                tile.window,
                [tile.spread(v) for v in self._summaries(spool, chosen, tile, part.start)],
            )
        self._outcome.maps = shown(self._run, chosen, writer.finish())

    def _summaries(self, spool: IO[bytes], chosen: list[Surface], tile: Tile, first: int) -> Array:
        layers = np.empty((len(chosen), len(tile.locations)))
        for rows in slices(len(tile.locations), _VALUES_PER_STEP // self._count):
            checkpoint()
            values = as_cells(np.zeros((self._count, rows.stop - rows.start)), self._canvas.precise)
            for band, row in enumerate(values):
                spool.seek(row.itemsize * (band * len(self._cells) + first + rows.start))
                row[:] = np.frombuffer(spool.read(row.nbytes), dtype=row.dtype)
            ensemble, at = Empirical(values), Locations(tile.locations.coordinates[rows])
            layers[:, rows] = [one.values(ensemble, at) for one in chosen]
        return layers
