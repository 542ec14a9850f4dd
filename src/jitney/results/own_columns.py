"""The user's own columns, such as a phone number, on their way to what is handed out."""

from typing import NamedTuple

import polars as pl

from jitney.files import cells


class OwnColumns(NamedTuple):
    lines: pl.Series
    """The input's line of each row."""
    frame: pl.DataFrame

    def at(self, lines: pl.Series) -> pl.DataFrame:
        """The cells of these lines, as text. Columns with nothing in them are left out."""
        known = self.lines.to_frame("line").with_row_index("row").unique("line")
        rows = lines.to_frame("line").join(known, "line", "left", maintain_order="left")["row"]
        texts = (cells.text(column) for column in self.frame)
        return pl.DataFrame([text.gather(rows) for text in texts if text.count()])


NO_COLUMNS = OwnColumns(pl.Series(dtype=pl.Int64), pl.DataFrame())
