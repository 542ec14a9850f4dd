"""`jitney paper`: rerun the experiments of the paper that Jitney starts from."""

import csv
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from jitney.assignment.paper.experiments import Trial

_FILES = ("table2.csv", "figures.csv", "figure2.svg", "figure3.svg")


def paper(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")] = Path(
        "jitney-paper"
    ),
    riders: Annotated[
        int, typer.Option(metavar="N", min=4, max=40_000, help="The most riders to go up to.")
    ] = 10_000,
    patience: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0, help="Stop a rival where it would take longer."),
    ] = 30,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="For the random profits.")] = 0,
) -> None:
    """Rerun the paper's Table 2 and Figures 2 and 3, and draw them."""
    from jitney.assignment.paper import experiments
    from jitney.assignment.paper.experiments import NAMES, run_trials
    from jitney.assignment.paper.figures import draw
    from jitney.files.output import staged_folder

    notes: list[str] = []
    table: list[Trial] = []
    figures: list[Trial] = []
    with staged_folder(out, names=_FILES) as folder:
        for title, methods, sizes, kept in (
            ("Table 2", ["km"], experiments.table_sizes(riders), table),
            ("Figures 2 and 3", list(NAMES), experiments.figure_sizes(riders), figures),
        ):
            print(f"{title}: milliseconds, and profit")
            _print_row("Riders", "Drivers", [NAMES[method] for method in methods])
            for trials in run_trials(methods, sizes, seed, patience, notes.append):
                kept += trials
                cells = {t.method: f"{t.milliseconds:,.2f} {t.profit:7,}" for t in trials}
                size = f"{trials[0].riders:,}", f"{trials[0].drivers:,}"
                _print_row(*size, [cells.get(method, "") for method in methods])
            print()
        _write(folder / "table2.csv", table)
        _write(folder / "figures.csv", figures)
        for number, title, drawn in (
            (2, "Kuhn-Munkres against integer programs", experiments.FIGURE_2),
            (3, "Kuhn-Munkres against greedy and a genetic algorithm", experiments.FIGURE_3),
        ):
            picture = draw(f"Figure {number}. {title}", drawn, figures)
            (folder / f"figure{number}.svg").write_text(picture, encoding="utf-8")
    for note in notes:
        print(note, file=sys.stderr)
    print(f"Wrote {', '.join(_FILES)} to {out}")


def _print_row(riders: str, drivers: str, cells: list[str]) -> None:
    print(f"{riders:>6} {drivers:>7}", *(f"{cell:>17}" for cell in cells), flush=True)


def _write(path: Path, trials: list["Trial"]) -> None:
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([trials[0]._fields, *trials])
