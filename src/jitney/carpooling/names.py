"""Who each row of a sign-up sheet is. One person may have several rows, for different days."""

import polars as pl

from jitney.carpooling.columns import is_form
from jitney.files import cells
from jitney.files.limits import MAX_TEXT
from jitney.files.schema.choice import ColumnChoice
from jitney.files.values import shown

ANSWERED_AGAIN = "they answered again"
_NOBODY = ("no", "none", "nobody", "no one", "nope", "n/a", "na", "-")
_MOST_NOTED = 5


def with_ids(frame: pl.DataFrame, choice: ColumnChoice) -> pl.DataFrame:
    """Add `id`, `name`, `email` and `phone`, and a `problem` to rows that clash."""

    def text(ours: str) -> pl.Expr:
        title = choice.found.get(ours)
        if title is None:
            return pl.lit(None, pl.String)
        found = pl.lit(cells.text(choice.table.frame[title])).str.head(MAX_TEXT - 20)
        return found if ours == "id" else found.str.replace_all(r"[\s\p{Cc}]+", " ")

    both = pl.concat_str(text("first_name"), text("last_name"), separator=" ", ignore_nulls=True)
    name = pl.coalesce(text("name"), both.replace("", None))
    # Microsoft Forms numbers its answers under ID, and may have "anonymous" for the address.
    given = text("" if choice.first_unused(["completiontime"]) and _has_names(choice) else "id")
    email = pl.when(text("email").str.contains("@")).then(text("email"))
    frame = frame.with_columns(id=given, name=name, email=email, phone=text("phone"))
    ids = _ids(frame, choice)
    frame = frame.with_columns(id=ids, name=pl.coalesce("name", ids))
    return frame.with_columns(problem=_clashes(frame, is_form(choice.table)))


def note_doubts(frame: pl.DataFrame, choice: ColumnChoice) -> None:
    """Of names that may not stand for whom they were meant to."""
    called = {text.casefold() for text in (*frame["id"], *frame["name"])}
    known = {*called, *frame["tags"].explode().drop_nulls(), *_NOBODY}
    usable = frame.filter(pl.col("problem").is_null())
    wishes = usable.select("line", "avoid").explode("avoid").drop_nulls().rows()
    unknown = [f"{shown(word)} (line {line})" for line, word in wishes if word not in known]
    if unknown:
        choice.note(
            f"avoid has no effect for {_some(unknown)}, as nobody has that name, id or tag; "
            "write each name as the sheet has it, with ; between names."
        )
    same = usable.drop_nulls("email").group_by(
        pl.col("email").str.to_lowercase(), maintain_order=True
    )
    lines = same.agg("line", pl.col("id").n_unique()).filter(pl.col("id") > 1)["line"]
    if twice := [f"lines {first} and {last}" for first, *_, last in lines.to_list()]:
        choice.note(
            f"{_some(twice)} have one email, but are planned as different people; "
            "if someone answered twice, remove the earlier row."
        )


def _some(texts: list[str]) -> str:
    more = len(texts) - _MOST_NOTED
    return ", ".join(texts[:_MOST_NOTED]) + f" and {more:,} more" * (more > 0)


def _has_names(choice: ColumnChoice) -> bool:
    titles = filter(None, map(choice.found.get, ("name", "first_name")))
    return any(len(choice.sample(title)) for title in titles)


def _ids(frame: pl.DataFrame, choice: ColumnChoice) -> pl.Series:
    """Where names stand for ids, the email address tells namesakes apart."""
    ids: list[str] = []
    known: dict[str, list[tuple[str, str]]] = {}
    for given, name, email, line in frame.select("id", "name", "email", "line").rows():
        id, email = given or name or email or f"line {line}", (email or "").casefold()
        if not given:
            namesakes = known.setdefault(id.casefold(), [])
            same = [
                other for other, theirs in namesakes if theirs == email or "" in (theirs, email)
            ]
            if not same and namesakes:
                choice.note(f"the {shown(id)} of line {line} has another email, and so a number.")
                id = f"{id} ({len(namesakes) + 1})"
            namesakes += [] if same else [(id, email)]
            id = same[0] if same else id
        ids.append(id)
    return pl.Series(ids, dtype=pl.String)


def _clashes(frame: pl.DataFrame, is_form: bool) -> pl.Series:
    """Two rows of one id for one day. In a form's export, someone's later answer counts."""
    problems = frame["problem"].to_list()
    home = pl.struct("origin_lat", "origin_lon", "origin_node")
    rows = frame.with_row_index().filter(pl.col("id").is_duplicated())
    kept: dict[str, list[tuple[int, int, set[int], object]]] = {}
    facts = rows.select("index", "id", "line", "dates", pl.col("email").is_not_null(), home)
    for row, id, line, dates, has_email, where in facts.rows():
        others, days = kept.setdefault(id, []), set(dates or ())
        for other in [other for other in others if other[2] & days and not problems[row]]:
            if is_form and (has_email or where == other[3]):
                problems[other[0]] = f"{ANSWERED_AGAIN} on line {line}, which counts instead"
                others.remove(other)
            elif not problems[other[0]]:
                problems[row] = (
                    f"{shown(id)} is on line {other[1]} too, for the same day; "
                    "remove one row, or give each person a name of their own"
                )
        others.append((row, line, days, where))
    return pl.Series(problems, dtype=pl.String)
