"""Pictures of word lattices, in Graphviz's DOT language."""

from collections.abc import Iterable
from typing import NamedTuple

_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"', ord("&"): "&amp;"} | dict.fromkeys(range(32), "\ufffd")


class Stroke(NamedTuple):
    """One arc of a picture."""

    start: int
    end: int
    text: str
    best: bool


def lattice_dot(strokes: Iterable[Stroke]) -> str:
    """A graph from left to right with a node for each position. The best path is straight, bold and red."""
    lines = [
        "digraph lattice {",
        "  rankdir=LR; nodesep=0.2; ranksep=0.25;",
        '  node [shape=circle, width=0.35, fixedsize=true, fontsize=11, fontname="sans-serif"];',
        '  edge [color=gray55, fontcolor=gray30, fontsize=12, fontname="sans-serif"];',
    ]
    for start, end, text, best in strokes:
        style = ", color=firebrick, fontcolor=firebrick, penwidth=2.5, weight=20" if best else ""
        lines.append(f'  {start} -> {end} [label="{text.translate(_ESCAPES)}"{style}];')
    return "\n".join([*lines, "}", ""])
