import re
from dataclasses import fields
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from jitney import InputError, Tariff
from jitney.cli.options import with_settings
from jitney.model.settings import Settings


def settings_from(*arguments, without=()):
    app, seen = typer.Typer(), []

    @app.command()
    @with_settings(without=without)
    def command(settings: Settings) -> None:
        seen.append(settings)

    CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return seen[0] if seen else None


def test_no_flags_give_the_defaults():
    assert settings_from() == Settings()


def test_flags_take_durations_switches_and_repeated_pairs():
    flags = "--max-wait 5.5m --no-pooling --columns id=Nr --columns party=Pax --speed 45"
    assert settings_from(*flags.split()) == Settings(
        max_wait=330, pooling=False, columns={"id": "Nr", "party": "Pax"}, speed=45
    )


def test_flags_override_a_config_file_one_value_at_a_time(tmp_path):
    config = tmp_path / "city.toml"
    config.write_text("seats = 6\nmax_wait = 60\npooling = false\n[tariff]\nbase = 9\nper_km = 9")
    flags = "--max-wait 90 --pooling --tariff per-km=2,minimum=1 --tariff split=Equal"
    assert settings_from("--config", config, *flags.split()) == Settings(
        seats=6, max_wait=90, tariff=Tariff(base=9, per_km=2, minimum=1, split="equal")
    )


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("--max-wait soon", "such as 300, 300s or 5m"),
        ("--tariff cheap", "such as per_km=1.5"),
        ("--tariff perkm=2", "did you mean 'per_km'"),
        ("--tariff base=free", "give a number"),
    ],
)
def test_a_bad_value_is_refused_with_the_remedy(flags, remedy):
    with pytest.raises(InputError, match=remedy):
        settings_from(*flags.split())


def test_a_command_can_leave_flags_out():
    assert settings_from("--fleet", 3).fleet == 3
    assert settings_from("--fleet", 3, without=["fleet"]) is None


def test_the_manual_lists_every_flag_with_its_true_default():
    page = (Path(__file__).parents[2] / "docs/options.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `--([\w-]+)` \| *(\S*) *\|", page, re.MULTILINE))
    flagged = [option.name for option in fields(Settings) if option.metadata["flag"] is not None]
    stated = {name: listed[name.replace("_", "-")] or None for name in flagged}
    assert (
        Settings(**{k: {"yes": True, "no": False}.get(v, v) for k, v in stated.items()})
        == Settings()
    )
