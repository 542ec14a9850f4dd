"""A study's input files by value, for workers that share no disk with the caller."""

import functools
import hashlib
from dataclasses import dataclass
from pathlib import Path

import jitney
from jitney._errors import InputError


@dataclass(frozen=True)
class InputBundle:
    paths: dict[str, str]
    """For each input, such as "riders" or "roads", its path among the files."""
    files: dict[str, bytes]

    def digest(self) -> str:
        """It depends on what the files hold and are called, not on where they were."""
        digest = hashlib.sha256()
        for name, content in sorted(self.files.items()):
            digest.update(f"{name!a}:{len(content)}:".encode())
            digest.update(content)
        return digest.hexdigest()

    def unpack(self, folder: Path) -> dict[str, str]:
        """Write the files, and give each input's new path."""
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return {role: str(folder / path) for role, path in self.paths.items()}


def pack(inputs: dict[str, Path]) -> InputBundle:
    """Of a folder of roads, only the files that a run reads are taken."""
    # A file in two roles stays one file, which is how a table of both riders and drivers is known.
    first = {path.resolve(): role for role, path in reversed(inputs.items())}
    paths = {role: f"{first[path.resolve()]}/{path.name or role}" for role, path in inputs.items()}
    files: dict[str, bytes] = {}
    for role, path in inputs.items():
        try:
            if path.is_dir():
                files |= {
                    f"{paths[role]}/{file.name}": file.read_bytes() for file in _road_tables(path)
                }
            else:
                files[paths[role]] = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read the {role} at {path}: {error.strerror}") from None
    return InputBundle(paths, files)


@functools.cache
def code_digest() -> str:
    """Names this Jitney's source. Runs by different code may differ, so they are never mixed."""
    root = Path(jitney.__file__).parent
    sources = sorted(root.rglob("*.py"), key=lambda path: path.parts)
    texts = (path.read_bytes().replace(b"\r\n", b"\n") for path in sources)
    return hashlib.sha256(b"\0".join(texts)).hexdigest()


def _road_tables(folder: Path) -> list[Path]:
    tables = ("nodes.", "edges.", "matrix.", "map.", "factors.", "traffic.", "calibration.json")
    return [f for f in folder.iterdir() if f.name.lower().startswith(tables) and f.is_file()]
