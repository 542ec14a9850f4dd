"""Measures what walks save: python -m benchmarks.meeting_points DATA WORK [CASE ...]

DATA holds manhattan/ and melbourne/, and results go to WORK. Each case is run without walks and
with `--max-walk 180`. It fails if a case on Manhattan serves fewer, saves under 8% of the driving,
or takes over three times as long.
"""

import json
import sys
from pathlib import Path

from benchmarks.dispatch import carpools, taxis
from benchmarks.timing import process

LEAST_SAVING, MOST_TIME = 0.08, 3


def cases(data: Path) -> dict[str, list[object]]:
    return {
        "fast": ["replay", *taxis(data), "--effort=fast"],
        "replay": ["replay", *taxis(data)],
        "match": ["match", *taxis(data)],
        "carpools": ["match", *carpools(data, "peak")],
    }


def measure(name: str, arguments: list[object], work: Path, walk: int) -> dict:
    out = work / f"{name}-{walk}"
    options = "--objective=riders", f"--max-walk={walk}", "--out", out
    seconds, megabytes = process("-m", "jitney", *arguments, *options)
    summary = json.loads((out / "summary.json").read_text())
    cells = [
        f"{name}, {walk} s",
        f"{summary['served']:,}",
        f"{summary['added_hours']:,.1f} h",
        *(f"{summary[f'mean_{part}_seconds']:.0f} s" for part in ("walk", "wait", "delay")),
        f"{seconds:.1f} s",
        f"{megabytes:,.0f} MB",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return summary | {"seconds": seconds}


def main(data: Path, work: Path, names: list[str]) -> bool:
    holds = True
    for name in names or cases(data):
        doors, walks = (measure(name, cases(data)[name], work, walk) for walk in (0, 180))
        saving, ratio = (
            1 - walks["added_hours"] / doors["added_hours"],
            walks["seconds"] / doors["seconds"],
        )
        print(f"{name}: {saving:.1%} less driving, in {ratio:.2f} times as long", flush=True)
        good = walks["served"] >= doors["served"] and saving >= LEAST_SAVING and ratio <= MOST_TIME
        holds &= good or name == "carpools"
    return holds


if __name__ == "__main__":
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(cases(Path())):
        sys.exit(__doc__)
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    sys.exit(not main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:]))
