"""A calibration's pictures, as SVG: the day's curve, and where the map was wrong."""

import numpy as np

from jitney.calibration.cleaning import Trips
from jitney.calibration.curve import SLOT, clock_of, day_groups, slots_of
from jitney.roads.base import Floats

_DAYS = ("#2563eb", "#e9822b", "#0d9f8f", "#a855f7", "#e8436a", "#8a7a1e", "#64748b")
_BOUNDS = (0.7, 0.85, 0.95, 1.05, 1.2, 1.45)
_TONES = ("#1d5fc4", "#5598e0", "#a3c6ea", "#c4c8cf", "#f0b48a", "#e5763c", "#c22b2b")
_WIDTH, _HEIGHT, _LEFT, _FOOT = 600, 330, 40, 24
_MAP = 600
_MOST_LINES = 40_000
_SQUARES, _FEWEST_IN_SQUARE = 24, 5
_SURE = 3.5
"""By how many standard errors a square must differ to be coloured: there are hundreds."""
_DEGREE_KM = 111.195


def curve_picture(curve: Floats, trips: Trips) -> str:
    """The factor through the day, over bars for the number of trips."""
    groups, slots = day_groups(curve), 86_400 // SLOT
    step = next(s for s in (0.25, 0.5, 1, 2, 5, 10) if max(curve.max(), 1) / s < 8)
    top = (max(curve.max(), 1) * 1.03 // step + 1) * step
    floor, right = _HEIGHT - _FOOT, _WIDTH - 20
    x = np.linspace(_LEFT, right, slots + 1)

    def y(factor: float) -> float:
        return floor - (floor - 8) * factor / top

    counts = np.bincount(slots_of(trips.start) % slots, minlength=slots)
    parts = [
        f'<rect class="bar" x="{x[k]:.1f}" y="{floor - high:.1f}" width="4.8" height="{high:.1f}">'
        f"<title>{clock_of(k)}: {counts[k]:,} trips</title></rect>"
        for k, high in enumerate(counts * 50 / counts.max())
        if high
    ]
    for factor in np.arange(0, top + step / 2, step):
        kind = "one" if factor == 1 else "rule"
        parts.append(
            f'<path class="{kind}" d="M{_LEFT} {y(factor):.1f}H{right}"/>'
            f'<text x="{_LEFT - 6}" y="{y(factor) + 4:.1f}" text-anchor="end">{factor:g}</text>'
        )
    for hour in range(0, 25, 3):
        at = x[hour * slots // 24]
        parts.append(
            f'<text x="{at:.1f}" y="{floor + 18}" text-anchor="middle">{hour:02}:00</text>'
        )
    for tone, day in zip(_DAYS, groups.values(), strict=False):
        steps = "".join(f"V{y(factor):.1f}H{x[k + 1]:.1f}" for k, factor in enumerate(day))
        parts.append(f'<path class="day" stroke="{tone}" d="M{_LEFT} {y(day[0]):.1f}{steps}"/>')
    names = ["every day"] if len(groups) == 1 else groups
    keys = [*zip(_DAYS, names, strict=False), ("var(--rule)", "trips")]
    return _figure(_WIDTH, _HEIGHT, "The factor by time of day", parts, keys)


def links_picture(ends: Floats, factors: Floats, uses: np.ndarray) -> str:
    """The links that trips drove, coloured by their factors. The busiest are on top."""
    order = np.argsort(uses, kind="stable")[-min(int(np.count_nonzero(uses)), _MOST_LINES) :]
    points, height, scale = _project(ends[order].reshape(-1, 2))
    lines, tones = points.reshape(-1, 4), np.searchsorted(_BOUNDS, factors[order])
    # Each keeps to its right, so that both directions of a road show.
    along = lines[:, 2:] - lines[:, :2]
    aside = along[:, ::-1] * [-0.5, 0.5] / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    lines, parts = lines + np.tile(aside, 2), []
    for width, rows in zip((0.8, 1.2, 1.8), np.array_split(np.arange(len(order)), 3), strict=True):
        for k, tone in enumerate(_TONES):
            way = "".join(
                f"M{a:.1f} {b:.1f} {c:.1f} {d:.1f}" for a, b, c, d in lines[rows[tones[rows] == k]]
            )
            parts.append(f'<path stroke="{tone}" stroke-width="{width}" d="{way}"/>')
    return _figure(_MAP, height, "Roads by their factor", [*parts, scale], _tone_keys())


def squares_picture(ends: Floats, ratios: Floats) -> str:
    """The median of real over planned time for the trips that begin or end in each square."""
    places, ratios = ends.reshape(-1, 2), ratios.repeat(2)
    known = ~np.isnan(places[:, 0])
    if known.sum() < _FEWEST_IN_SQUARE:
        return ""
    (points, height, scale), ratios = _project(places[known]), ratios[known]
    side = _MAP / min(_SQUARES, max(4, int(np.sqrt(len(points) / 20))))
    squares, which = np.unique(points // side, axis=0, return_inverse=True)
    # The standard error of one trip in a median, from the median of the misses.
    parts, chance = [], 1.86 * np.median(np.abs(np.log(ratios)))
    for k, (column, row) in enumerate(squares):
        if len(inside := ratios[which.ravel() == k]) >= _FEWEST_IN_SQUARE:
            ratio = np.median(inside)
            sure = abs(np.log(ratio)) > _SURE * chance / np.sqrt(len(inside))
            tone = _TONES[np.searchsorted(_BOUNDS, ratio if sure else 1)]
            parts.append(
                f'<rect x="{column * side:.0f}" y="{row * side:.0f}" width="{side - 1:.0f}" '
                f'height="{side - 1:.0f}" fill="{tone}">'
                f"<title>{ratio:.2f}, from {len(inside):,} trips</title></rect>"
            )
    label = "Squares by real over planned time"
    height = np.ceil(height / side) * side
    return _figure(_MAP, height, label, [*parts, scale], _tone_keys()) if parts else ""


def _project(places: Floats) -> tuple[Floats, float, str]:
    """Points in a picture with north up, which leaves out the remotest; its height; and a
    line above it that gives its scale and its centre."""
    lat, lon = places.T
    east = ((lon - lon[0] + 180) % 360 - 180) * np.cos(np.radians(np.median(lat)))
    points = np.column_stack((east, -lat))
    low, high = np.quantile(points, [0.002, 0.998], axis=0)
    scale = 0.94 * _MAP / max((high - low).max(), 1e-6)
    height = (high - low)[1] * scale + 0.06 * _MAP
    middle, km = (low + high) / 2, 10 ** np.floor(np.log10(_MAP / 2.5 / scale * _DEGREE_KM))
    centre = (lon[0] + middle[0] / np.cos(np.radians(np.median(lat))) + 180) % 360 - 180
    bar = km / _DEGREE_KM * scale
    line = (
        f'<path class="scale" d="M1 -14v5h{bar:.0f}v-5"/><text x="{bar + 8:.0f}" y="-8">{km:g} km'
        f'</text><text x="{_MAP}" y="-8" text-anchor="end">North is up. The centre is '
        f"{-middle[1]:.4f}, {centre:.4f}</text>"
    )
    return (points - middle) * scale + [_MAP / 2, height / 2], height, line


def _tone_keys() -> list[tuple[str, str]]:
    names = [f"under {_BOUNDS[0]}", *(f"to {b}" for b in _BOUNDS[1:]), f"over {_BOUNDS[-1]}"]
    return list(zip(_TONES, names, strict=True))


def _figure(
    width: float, height: float, label: str, parts: list[str], keys: list[tuple[str, str]]
) -> str:
    legend = "".join(f'<li><i style="background:{tone}"></i>{name}' for tone, name in keys)
    return (
        f'<svg role="img" aria-label="{label}" viewBox="0 -20 {width:.0f} {height + 20:.0f}">'
        f'{"".join(parts)}</svg><ul class="key">{legend}</ul>'
    )
