"""A plain plot of g(r) for a notebook, for the folders in which iozi draws none."""

import math
from collections.abc import Mapping
from html import escape

import numpy as np

from ._tables import Table

_LEFT, _TOP, _WIDTH, _HEIGHT = 56, 12, 480, 280
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def _ticks(end: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10(end / 2))
    step = next(decade * factor for factor in (0.5, 1, 2, 5) if end / (decade * factor) <= 8)
    return [step * i for i in range(int(end / step) + 1)]


def _text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "black") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(words)}</text>'


def sketch(curves: Mapping[str, Table]) -> str:
    """As SVG."""
    right = max(float(curve.x[-1]) for curve in curves.values())
    top = 1.1 * max(1.0, *(float(np.nanmax(curve.y)) for curve in curves.values()))
    across, up, bottom = _WIDTH / right, _HEIGHT / top, _TOP + _HEIGHT
    parts = [
        '<rect width="100%" height="100%" fill="white"/>',
        f'<path d="M{_LEFT},{_TOP}v{_HEIGHT}h{_WIDTH}" fill="none" stroke="black"/>',
        *(_text(_LEFT + r * across, bottom + 18, f"{r:g}") for r in _ticks(right)),
        *(_text(_LEFT - 6, bottom + 4 - g * up, f"{g:g}", "end") for g in _ticks(top)),
        _text(_LEFT + _WIDTH / 2, bottom + 38, "r"),
        _text(14, _TOP + _HEIGHT / 2, "g"),
    ]
    for i, (name, curve) in enumerate(curves.items()):
        colour = _COLOURS[i % len(_COLOURS)]
        rows = zip(_LEFT + curve.x * across, bottom - curve.y * up, strict=True)
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in rows)
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}"/>')
        parts.append(_text(_LEFT + _WIDTH, _TOP + 12 + 16 * i, name, "end", colour))
    size = f'width="{_LEFT + _WIDTH + 16}" height="{bottom + 46}"'
    font = 'font-family="sans-serif" font-size="13"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(parts)}</svg>'
