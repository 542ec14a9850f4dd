"""Finished runs on disk, one file each, so that a study resumes where it stopped."""

import json
import os
from pathlib import Path

from jitney._errors import InputError
from jitney.sweep.job import FIGURES, Outcome


class FinishedRuns:
    def __init__(self, out: Path) -> None:
        self._folder = out / "finished"

    def load(self, key: str) -> Outcome | None:
        """None if the run has not been done, or its file is damaged."""
        try:
            outcome = json.loads((self._folder / f"{key}.json").read_bytes())
            return {name: outcome[name] for name in (*FIGURES, "waits")}
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def open(self) -> None:
        """Fail now, and not after the first run, if there is nowhere to write."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from None

    def save(self, key: str, outcome: Outcome) -> None:
        draft = self._folder / f"{key}.{os.getpid()}.part"
        try:
            draft.write_text(json.dumps(outcome), encoding="utf-8")
            draft.replace(self._folder / f"{key}.json")
        except OSError as error:
            raise self._unwritable(error) from None

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"cannot write to {self._folder}: {error.strerror}; give another folder")
