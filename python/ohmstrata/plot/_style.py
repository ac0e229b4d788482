"""What all figures share. None uses pyplot, so none needs a display or outlives its caller."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ohmstrata._arrays import Floats

# Told apart by colour-blind readers too.
INK, BLUE, RED, GREEN, ORANGE, PURPLE, GREY = (
    "#1a1a1a", "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#8c8c8c",
)  # fmt: skip
_DPI = 130


def new_figure(width: float, height: float, title: str = "") -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        figure.suptitle(literal(title), fontsize=11)
    return figure


def literal(text: str, longest: int | None = 140) -> str:
    """Users' text, which must not be read as mathematics or stretch the figure."""
    lines = ("".join(filter(str.isprintable, line))[:longest] for line in text.split("\n"))
    return "\n".join(lines).replace("$", r"\$")


def grid(axes: Axes) -> None:
    axes.grid(which="major", color="0.78", linewidth=0.6)
    axes.grid(which="minor", color="0.92", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8)


def plain_log_labels(axis: Axis) -> None:
    """1, 10, 100 rather than powers; with 2 and 5 too if the axis is short."""
    low, high = sorted(axis.get_view_interval())
    marks = LogLocator(subs=(1, 2, 5) if high / low < 60 else (1,), numticks=12)
    axis.set_major_locator(marks if high / low > 4 else MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def credible_bands(fill: Callable[..., object], places: Floats, profiles: Floats) -> None:
    """`profiles` has a row for each draw from a posterior, and `fill` is a method of some axes."""
    for share, alpha in ((90, 0.2), (50, 0.4)):
        ends = np.percentile(profiles, [50 - share / 2, 50 + share / 2], axis=0)
        fill(places, *ends, color=BLUE, alpha=alpha, linewidth=0, label=f"{share} % credible")


def figure_bytes(figure: Figure, kind: str) -> bytes:
    out = io.BytesIO()
    with _any_script():
        figure.savefig(out, format=kind, dpi=_DPI)
    return out.getvalue()


def pdf_bytes(pages: Iterable[Figure]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    out = io.BytesIO()
    with _any_script(), PdfPages(out) as document:
        for page in pages:
            document.savefig(page, dpi=_DPI)
    return out.getvalue()


@contextmanager
def _any_script() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
