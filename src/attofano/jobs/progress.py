"""Progress bars that stay readable in a log."""

import sys
from typing import NoReturn

from tqdm import tqdm


def progress_bar(
    label: str, total: int, initial: int = 0, *, shown: bool = True
) -> "tqdm[NoReturn]":
    """Appear only once the work has proved long, and redraw rarely where there is no terminal."""
    terminal = sys.stderr.isatty()
    return tqdm(
        desc=label,
        total=total,
        initial=initial,
        delay=5,
        mininterval=0.5 if terminal else 20,
        maxinterval=60,
        leave=False,
        disable=not shown,
        bar_format="{desc}: {percentage:3.0f}% |{bar:20}| {remaining} left" + "\n" * (not terminal),
    )
