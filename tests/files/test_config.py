import unicodedata

import pytest

from jitney import InputError, Tariff
from jitney.files.config import load_settings
from jitney.model.settings import Settings
from tests.files.samples import save

CONFIG = """\
speed = 42.5
max_wait = "5m"
pooling = false
[columns]
id = "Nümmer"
[tariff]
per_km = 1.25
split = "equal"
"""
SAME_CONFIG = {
    "plain": CONFIG,
    "bom": CONFIG.encode("utf-8-sig"),
    "utf-16": CONFIG.encode("utf-16"),
    "cp1252": CONFIG.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CONFIG),
    "cr": CONFIG.replace("\n", "\r"),
    "markdown fence": f"```toml\n{CONFIG}```",
    "keys as flags": CONFIG.replace("max_wait", "Max-Wait").replace("[tariff]", "[Tariff]"),
    "curly quotes": CONFIG.replace('= "', "= \u201c").replace('"', "\u201d"),
    "no-break spaces": CONFIG.replace(" =", "\xa0="),
    "no quotes": CONFIG.replace('"', ""),
    "decimal commas": CONFIG.replace(".", ","),
    "numbers as text": CONFIG.replace("1.25", '"1.25"').replace("false", '"No"'),
    "capitals": CONFIG.replace("false", "False").replace("equal", "Equal"),
}


@pytest.mark.parametrize("kind", SAME_CONFIG)
def test_a_config_reads_the_same_however_it_was_typed(tmp_path, kind):
    tariff = Tariff(per_km=1.25, split="equal")
    expected = Settings(
        speed=42.5, max_wait=300, pooling=False, columns={"id": "Nümmer"}, tariff=tariff
    )
    assert load_settings(save(tmp_path, SAME_CONFIG[kind]), {}) == expected


def test_options_win_field_by_field(tmp_path):
    options = {"speed": 20, "pooling": None, "tariff": {"base": 1}, "columns": ["party=n"]}
    settings = load_settings(save(tmp_path, CONFIG), options)
    assert (settings.speed, settings.pooling) == (20, False)
    assert settings.tariff == Tariff(base=1, per_km=1.25, split="equal")
    assert settings.columns == {"id": "Nümmer", "party": "n"}


def test_paths_start_from_the_config_and_urls_stay(tmp_path):
    settings = load_settings(save(tmp_path, 'hubs = "h.csv"\nroads = "http://localhost:5000"'), {})
    assert (settings.hubs, settings.roads) == (str(tmp_path / "h.csv"), "http://localhost:5000")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sped = 3", "no option 'sped'; did you mean 'speed'"),
        ("speed = -3", "speed is -3"),
        ('speed = "1,000"', "speed is '1,000'"),
        ("[tariff]\nbase = 'x'", "tariff base is 'x'"),
        ("[tariff]\nspeed = 3", "no tariff field 'speed'"),
        ("seed = 1\nspeed: 3", "line 2: 'speed: 3' cannot be read"),
        ("max_wait = 1\nmax-wait = 2", "sets max_wait twice"),
        ("seed = " + "[" * 5000, "TOML"),
    ],
    ids=range(8),
)
def test_a_bad_config_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=f"run.toml.*{message}"):
        load_settings(save(tmp_path, text, "run.toml"), {})
