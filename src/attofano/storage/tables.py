"""Tables as plain CSV."""

from pathlib import Path

import pandas as pd

from attofano.errors import InputError
from attofano.storage.atomic import replacing

FORMAT_VERSION = 1


def _inert(cell: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def save_table(table: pd.DataFrame, path: Path) -> None:
    """Write a table. Its last column is `format_version`, so that any CSV reader copes."""
    with replacing(path) as temporary:
        table.map(_inert).assign(format_version=FORMAT_VERSION).to_csv(
            temporary, index=False, float_format="%.10g", lineterminator="\n"
        )


def load_table(path: Path) -> pd.DataFrame:
    """Read a table that `save_table` wrote."""
    table = pd.read_csv(path, keep_default_na=False, na_values=[""])
    if "format_version" not in table or (table["format_version"] > FORMAT_VERSION).any():
        raise InputError(f"{path}: format_version: missing, or newer than this attofano reads")
    return table.drop(columns="format_version")
