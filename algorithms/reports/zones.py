"""The report of management zones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...engine import Zoning
from ...engine.support.language import tr
from ..writing.preview import Preview
from . import plots
from .page import Page

_CLEAR = 0.5


def choice_of_count(zoning: Zoning, count: int, share: float, score: float) -> list[str]:
    """Why there are that many; and how real they are, by the scores of the zones as delivered."""
    fields = {"count": count, "share": share, "score": score}
    sentences = [
        tr(
            "{count} zones explain {share:.0%} of the variation in the maps, with a silhouette of "
            "{score:.2f}.",
            **fields,
        )
    ]
    if len(zoning.tried) > 1:
        sentences.append(
            tr(
                "Of 2 to {most} groups, {chosen} are the fewest that separate the cells about as "
                "well as any.",
                chosen=len(zoning.chosen.centres),
                most=len(zoning.tried[-1].centres),
            )
        )
    if score < _CLEAR:
        sentences.append(
            tr(
                "The ground changes gradually, so the borders are a convenience, and another "
                "number may serve as well."
            )
        )
    return sentences


def zones_report(
    zoning: Zoning,
    findings: Sequence[str],
    preview: Preview,
    classes: Mapping[int, str],
    columns: Sequence[str],
    rows: Sequence[Sequence[float]],
) -> Page:
    """The map, the means, and the numbers of zones that were tried."""
    page = Page()
    page.lead(*findings)
    page.heading(tr("Zones"))
    with page.figure(tr("After small patches have joined their neighbours."), height=4.8) as (
        axes,
    ):
        plots.draw_class_map(axes, preview, classes, "")
    page.table(columns, rows)
    page.heading(tr("The number of zones"))
    page.table(
        (tr("Zones"), tr("Silhouette"), tr("Explained (%)"), tr("Fuzziness")),
        [
            (len(one.centres), one.silhouette, 100 * one.explained, one.fuzziness)
            for one in zoning.tried
        ],
    )
    page.text(
        tr(
            "These are before small patches join. "
            "The silhouette says how much nearer a cell's values are to its own zone than to the "
            "next; above 0.5 the zones are distinct. The fuzziness performance index is 0 where "
            "every cell is wholly of one zone. More zones always explain more."
        )
    )
    page.heading(tr("Methods, for your own report"))
    page.text(
        tr(
            "The maps were standardized, and their cells grouped in QGIS with Krigbox by fuzzy "
            "c-means (Bezdek, 1981), with an exponent of 1.3. The groups were judged by their "
            "mean silhouette (Rousseeuw, 1987)."
        ),
        findings[0],
    )
    page.items(
        (
            "Bezdek, J. C. (1981). Pattern Recognition with Fuzzy Objective Function Algorithms. "
            "Plenum.",
            "Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and "
            "validation of cluster analysis. Journal of Computational and Applied Mathematics 20, "
            "53–65.",
        )
    )
    return page
