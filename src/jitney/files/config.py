"""Settings from a TOML file, under those given as options."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from jitney._errors import InputError
from jitney.files import limits, values
from jitney.files.formats import unpacking
from jitney.files.formats.encodings import to_utf8
from jitney.files.formats.unpacking import FilePath
from jitney.model.settings import Settings

_PATHS = ("roads", "hubs", "meeting_points", "places", "traffic", "service_area", "keep")
_MERGED = ("tariff", "columns", "sheet")


def load_settings(
    config: FilePath | None, options: Mapping[str, Any], kind: type[Settings] = Settings
) -> Settings:
    """Options that are not None win over the file's. Its paths start from its own folder."""
    given = {name: value for name, value in options.items() if value is not None}
    settings = kind.of(options)
    if config is None:
        return settings
    stored = options_in(read_toml(config), config)
    try:
        kind.of(stored)
    except InputError as error:
        raise InputError(f"{os.fspath(config)}: {error}") from None
    given |= {name: getattr(settings, name) for name in ("columns", "sheet") if name in given}
    for name in _MERGED:
        if isinstance(stored.get(name), Mapping) and isinstance(given.get(name), Mapping):
            given[name] = {**stored[name], **given[name]}
    return kind.of(stored | given)


def read_toml(path: FilePath) -> dict[str, Any]:
    """A TOML file in any usual encoding."""
    name = os.fspath(path)
    data, _ = to_utf8(unpacking.read_bytes(path, limits.MAX_CONFIG_BYTES), name)
    text = unicodedata.normalize("NFC", data.decode())
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        with suppress(ValueError, RecursionError):
            return tomllib.loads(_as_typed(text))
        raise InputError(_explain(name, text, str(error))) from None


def options_in(table: Mapping[str, Any], path: FilePath) -> dict[str, Any]:
    """A TOML table as options: `Max-Wait` is `max_wait`, "1,5" is 1.5, and paths are whole."""
    name = os.fspath(path)
    options = _with_plain_keys(table, name)
    for option in fields(Settings):
        if option.name in options and option.name != "tariff":
            options[option.name] = _typed(options[option.name], option.default)
    if isinstance(tariff := options.get("tariff"), Mapping):
        tariff = _with_plain_keys(tariff, name)
        options["tariff"] = {
            key: _typed(value, "" if key == "split" else 0.0) for key, value in tariff.items()
        }
        if isinstance(split := tariff.get("split"), str):
            options["tariff"]["split"] = split.strip().lower()
    for key in _PATHS:
        if isinstance(value := options.get(key), str) and "://" not in value:
            options[key] = os.path.join(os.path.dirname(name), os.path.expanduser(value))
    return options


def _with_plain_keys(table: Mapping[str, Any], name: str) -> dict[str, Any]:
    plain = {}
    for given, value in table.items():
        key = re.sub(r"[- ]", "_", given.strip(" -").lower())
        if key in plain:
            raise InputError(f"{name} sets {key} twice; remove one")
        plain[key] = value
    return plain


def _typed(value: Any, default: Any) -> Any:
    """Text as a switch or a number, if the option's default is one and the text reads so."""
    if isinstance(value, str):
        value = value.strip()
        with suppress(ValueError):
            if isinstance(default, bool):
                return values.switch(value)
            if isinstance(default, float):
                return values.number(value, None if "," in value else ".")
    return value


def _as_typed(text: str) -> str:
    """Mend what word processors and habit do to TOML, where only one thing can be meant."""
    text = re.sub("[\u201c\u201d\u201e]", '"', re.sub("[\u2018\u2019]", "'", text))
    text = re.sub("[\xa0\u202f\u3000]", " ", text).replace("\u200b", "")
    return "\n".join(map(_quote_bare_value, text.split("\n")))


def _quote_bare_value(line: str) -> str:
    found = re.fullmatch(r"""([\w .-]+=)\s*([^\s"'\[{#][^"'#]*|"[^"']*")\s*(#.*)?""", line.strip())
    if not found:
        return line
    try:
        tomllib.loads(line)
    except ValueError:
        value = found[2].strip().strip('"')
        return f"{found[1]} '{value}'"
    return line


def _explain(name: str, text: str, error: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", error)
    remedy = 'write TOML, such as max_wait = "5m"'
    if not place:
        return f"{name}: {error}; {remedy}"
    line = values.shown(text.split("\n")[int(place[1]) - 1].strip())
    return f"{name}, line {place[1]}: {line} cannot be read ({error[: place.start()]}); {remedy}"
