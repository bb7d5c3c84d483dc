"""What the figures share: their size, their colours, and saving."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from symnest.model.errors import InputError

#: In inches. Shrunk to a 3.4 inch column, Matplotlib's 10 point text is still 7 point.
SIZE = (4.8, 3.4)
#: Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
)
GREY = "#999999"
PREVALENCE, COST = "prevalence $p$", "tests per person"
FORMATS = ("png", "svg", "pdf")


def axes(ax: Axes | None, height: float = SIZE[1]) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(SIZE[0], height), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def prevalence_axis(ax: Axes) -> None:
    """Logarithmic, in per cent."""
    ax.set(xscale="log", xlabel=PREVALENCE)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda p, _: f"{100 * p:g}%"))
    low, high = ax.get_xlim()
    if high > 10 * low:
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.xaxis.set_major_locator(LogLocator(numticks=5 if high > 1e5 * low else 9))
    else:
        ax.set(xscale="linear")
        ax.locator_params(axis="x", nbins=4)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda p, _: f"{100 * p:g}%"))


def format_of(path: Path) -> str:
    ending = path.suffix.lower().lstrip(".")
    if ending not in FORMATS:
        raise InputError(f"Cannot tell a format from the name {path}. End it in .png, .svg or .pdf.")
    return ending


def rendered(figure: Figure, format: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=dpi)
    return buffer.getvalue()
