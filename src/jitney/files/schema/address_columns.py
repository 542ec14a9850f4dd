"""An address in several columns: street, number, postcode and town."""

import re
from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from jitney.files import cells
from jitney.files.schema.titles import key
from jitney.model.fields import expand

_PARTS = {
    "street": expand(
        "street{,name,address,andnumber} address{,1,line1} addr road "
        "strasse{,nr,hausnummer} "
        "adresse anschrift rue calle dirección direccion via indirizzo straat adres adress gata "
        "gatuadress katu katuosoite osoite lähiosoite ulica rua morada endereço triq"
    ),
    "number": expand(
        "{house,street,building,door}{number,no,nr,num} hausnummer hausnr huisnummer civico "
        "number no nr nummer numero numéro número"
    ),
    "line": expand("address{2,line2} street{2,address2}"),
    "district": expand("suburb district neighbourhood neighborhood ortsteil stadtteil"),
    "postcode": expand(
        "postcode postalcode zip zipcode plz postleitzahl codepostal cp cap cep códigopostal "
        "codigopostal postinumero postnummer postnr"
    ),
    "town": expand(
        "town city towncity citytown village locality municipality ort stadt wohnort ville commune "
        "ciudad localidad municipio città citta comune cidade plaats woonplaats kaupunki kunta "
        "postitoimipaikka postort"
    ),
    "state": expand("state province"),
    "country": expand("country"),
}
_PART_OF = {alias: part for part, known in _PARTS.items() for alias in known}
_ANY_NUMBER = ("number", "no", "nr", "nummer", "numero", "numéro", "número")
_HOUSE_NUMBER = r"^\d{1,4}(\D{1,6}\d{0,3})?\D{0,4}$"


def joined(
    frame: pl.DataFrame, titles: Sequence[str], stems: Iterable[str], *, bare: bool = False
) -> tuple[pl.Series, list[str]] | None:
    """The addresses that some of `titles` hold together, and which those are. See `find_parts`."""
    parts = find_parts(frame, titles, stems, bare=bare)
    return (join(frame, parts), list(parts.values())) if parts else None


def find_parts(
    frame: pl.DataFrame,
    titles: Sequence[str],
    stems: Iterable[str],
    *,
    bare: bool = False,
    given: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """The title of each part of an address, or nothing if no column has its street.

    A title counts if it has one of the `stems`, as `home_zip` has, or follows the street's column.
    With `bare`, a plain `Street` counts too, and then a plain `Zip` wherever it is.
    """
    parts, stems = dict(given or {}), tuple(stems)
    free = {
        title: key(re.sub(r" \(\d+\)$", "", title))
        for title in titles
        if title not in parts.values()
    }
    for title, name in free.items():
        for stem in stems:
            rest = name.removeprefix(stem) if name.startswith(stem) else name.removesuffix(stem)
            if rest != name and rest in _PART_OF and _may_hold(frame, title, rest, beside=True):
                parts.setdefault(_PART_OF[rest], title)
    plain = {title: name for title, name in free.items() if name in _PART_OF}
    if bare and (streets := [title for title in plain if _PART_OF[plain[title]] == "street"]):
        parts.setdefault("street", streets[0])
    if "street" not in parts:
        return {}
    columns = frame.columns
    at, last = columns.index(parts["street"]), columns.index(parts["street"])
    while last + 1 < len(columns) and (
        columns[last + 1] in plain or columns[last + 1] in parts.values()
    ):
        last += 1
    anywhere = bare and key(parts["street"]) in _PART_OF
    for title in dict.fromkeys([*columns[at + 1 : last + 1], *plain]):
        place, part = columns.index(title), _PART_OF.get(plain.get(title, ""))
        near = at < place <= last or (place == at - 1 and part == "number")
        if (
            part
            and (near or anywhere)
            and _may_hold(frame, title, plain[title], beside=abs(place - at) == 1)
        ):
            parts.setdefault(part, title)
    return parts


def join(frame: pl.DataFrame, parts: Mapping[str, str]) -> pl.Series:
    """Under the title of the street's column. A row with no street has no address."""
    texts = pl.DataFrame({part: cells.filled(frame[title]) for part, title in parts.items()})
    lines = (
        ("street", "number"),
        ("line",),
        ("district",),
        ("postcode", "town"),
        ("state",),
        ("country",),
    )
    present = ([part for part in line if part in parts] for line in lines)
    pieces = [
        pl.concat_str(own, separator=" ", ignore_nulls=True).replace("", None)
        for own in present
        if own
    ]
    whole = pl.concat_str(pieces, separator=", ", ignore_nulls=True)
    return texts.select(
        pl.when(pl.col("street").is_not_null()).then(whole).alias(parts["street"])
    ).to_series()


def _may_hold(frame: pl.DataFrame, title: str, name: str, *, beside: bool) -> bool:
    """`No.` may as well count the rows, and `Number` be a telephone's."""
    if name not in _ANY_NUMBER:
        return True
    sample = cells.filled(frame[title].head(200)).drop_nulls()
    counts_rows = len(sample) > 2 and sample.to_list() == [str(n + 1) for n in range(len(sample))]
    return beside and not counts_rows and 2 * sample.str.contains(_HOUSE_NUMBER).sum() > len(sample)
