"""The look that all figures share."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from attofano.storage.atomic import replacing

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""

METHOD_COLOURS = {
    "tdse": "#000000",
    "measured": "#000000",
    "model": PALETTE[1],
    "refined": PALETTE[0],
    "perturbative": PALETTE[2],
}
METHOD_LABELS = {
    "tdse": "TDSE",
    "measured": "Measured",
    "model": "Model",
    "refined": "Refined model",
    "perturbative": "Exact second order",
}
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"


def new_figure(width_inch: float, height_inch: float) -> Figure:
    """Return an empty figure that needs no display and no pyplot state."""
    return Figure(figsize=(width_inch, height_inch), layout="constrained")


def save_figure(figure: Figure, paths: Iterable[Path]) -> None:
    """Write the figure to each path, in the format of its suffix, with no date inside."""
    for path in paths:
        with replacing(path) as temporary:
            metadata = {"CreationDate": None} if path.suffix == ".pdf" else None
            figure.savefig(temporary, dpi=130, metadata=metadata)
            figure.set_layout_engine("none")  # the next format keeps this layout
