"""Write results: whole or not at all, only over results, and safe to open in a spreadsheet."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files.calibration import calibrated_files
from jitney.files.formats.unpacking import FilePath
from jitney.files.ownership import written_by_jitney

_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"
_FORMULA = rf"^(\s*[{_SIGNS}]|[\t\r])"
_HARMLESS = r"^([+-]\d+(\.\d+)?|-)$"
# A spreadsheet that splits at semicolons or tabs starts a cell there too.
_INNER_FORMULA = r'([;\t\r\n]"?)([=@]|[+-][^\d\s])'


@contextmanager
def staged_folder(
    out: FilePath, inputs: Iterable[Any] = (), names: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `out` if the block ends well.

    An earlier result under one of the `names` goes, even if none takes its place. Other files in
    `out` stay. Of `inputs`, all but paths are ignored. Giving the `names` that
    will be written lets a clash with a file of the user's be refused before any work is done.
    """
    folder = Path(os.path.abspath(os.path.expanduser(out)))
    sources = [
        os.path.expanduser(source) for source in inputs if isinstance(source, str | os.PathLike)
    ]
    stage = None
    try:
        home = next(path for path in (folder, *folder.parents) if path.exists())
        if not home.is_dir():
            raise InputError(f"{home} is a file; give a folder to write to")
        _refuse_clashes(folder, names := list(names), sources)
        # On the same disk as `out`, so that moving is renaming.
        stage = home / f".jitney-{secrets.token_hex(6)}"
        (stage / "new").mkdir(parents=True)
        yield stage / "new"
        _publish(stage, folder, sources, names)
    except (ConnectionError, TimeoutError):  # The work's own failures, not the folder's.
        raise
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror or error}") from error
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)


def _refuse_clashes(folder: Path, names: list[str], sources: list[str]) -> None:
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target} is a folder, where a file must go; give another folder")
        if target.is_file() and any(os.path.exists(s) and target.samefile(s) for s in sources):
            raise InputError(f"the output would overwrite the input {target}; give another folder")
        if os.path.lexists(target) and not written_by_jitney(target):
            edited = target.name in (calibrated_files(target.parent) or ())
            why = "was changed after Jitney wrote it" if edited else "Jitney did not write"
            raise InputError(
                f"the output would overwrite {target}, which {why}; "
                "give another folder, or move that file"
            )


def _publish(stage: Path, folder: Path, sources: list[str], usual: list[str]) -> None:
    new = stage / "new"
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        new.rename(folder)
        return
    names = sorted(str(path.relative_to(new)) for path in new.rglob("*") if path.is_file())
    _refuse_clashes(folder, names, sources)
    # All old files leave before a new one comes, so that two runs are never seen mixed.
    old = [*names, *(n for n in sorted({*usual} - {*names}) if written_by_jitney(folder / n))]
    moves = [
        (folder / n, stage / f"old-{i}") for i, n in enumerate(old) if os.path.lexists(folder / n)
    ]
    moves += [(new / name, folder / name) for name in names]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            with suppress(OSError):
                if not os.path.lexists(source):
                    os.replace(target, source)
        raise


def write_csv(frame: pl.DataFrame, path: FilePath) -> None:
    """Write UTF-8 with ISO 8601 times. Text that could run as a formula gets a `'` in front."""
    columns = [_for_csv(column) for column in frame]
    titles = _defused(pl.Series(frame.columns, dtype=pl.String))
    with open(path, "wb") as file:
        pl.DataFrame(dict(zip(titles, columns, strict=True))).write_csv(file)


def _for_csv(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f" + "%:z" * bool(column.dtype.time_zone))
    if column.dtype == pl.List:
        column = column.cast(pl.List(pl.String)).list.join(";")
    if column.dtype in (pl.String, pl.Categorical, pl.Enum):
        return _defused(column.cast(pl.String))
    return column


def _defused(text: pl.Series) -> pl.Series:
    if not text.str.contains(rf"[{_SIGNS}\t\r]").any():
        return text
    risky = text.str.contains(_FORMULA) & ~text.str.contains(_HARMLESS)
    text = text.str.replace_all(_INNER_FORMULA, "${1}'${2}")
    return ("'" + text).zip_with(risky.fill_null(False), text)
