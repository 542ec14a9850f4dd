"""The options that `jitney carpool` has beyond those of any run."""

from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any

from jitney._errors import InputError
from jitney.model.settings import Settings, _option, _switch, duration
from jitney.model.tariff import Tariff

SHARING = ("distance", "equal", "shapley")
OF_ANY_RUN = (
    *("roads", "places", "geocoder", "geocoder_rate", "speed", "circuity", "traffic", "spread"),
    *("on_time", "stop_time", "park_time", "pooling", "circle_bonus", "seats", "effort", "seed"),
    *("threads", "handouts", "co2_per_km", "timezone", "date_order", "encoding", "columns"),
    *("sheet", "time_unit", "tariff"),
)
NOT_FOR_CARPOOLS = tuple(f.name for f in fields(Settings) if f.name not in OF_ANY_RUN)


def _place(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def _date(value: Any) -> str:
    try:
        day = date.fromisoformat(str(value).strip()[:10])
    except ValueError:
        raise ValueError("give a date such as 2026-03-02") from None
    if not 1971 <= day.year <= 2198:
        raise ValueError("give a date from 1971 to 2198")
    return day.isoformat()


@dataclass(frozen=True, kw_only=True)
class CarpoolSettings(Settings):
    """With the answers for those whose row gives none."""

    work: str | None = _option(None, _place, "PLACE", "The workplace, where a row names none.")
    arrive_by: str | None = _option(None, str, "HH:MM", "When work starts, likewise.")
    leave_at: str | None = _option(None, str, "HH:MM", "When work ends, likewise.")
    days: str | None = _option(None, str, "DAYS", "The days of work, such as mon-fri, likewise.")
    max_detour: int = _option(
        600, duration, "TIME", "How much longer than the direct way a trip may take, likewise."
    )
    flex: int = _option(
        900, duration, "TIME", "How long before arrive_by and after leave_at people may travel."
    )
    handouts: bool | None = _option(
        None, _switch, "", "Write a workbook, and each person's message and calendar. Default: yes."
    )
    start: str | None = _option(
        None, _date, "DATE", "The first day to plan. Default: the sheet's, else next Monday."
    )

    @property
    def shares_costs(self) -> bool:
        return self.tariff != Tariff()


def for_engine(settings: CarpoolSettings) -> Settings:
    """The rules under which routes are built and checked. A route costs its seconds of driving."""
    usual = Settings(effort=settings.effort)
    for name in NOT_FOR_CARPOOLS:
        if getattr(settings, name) != getattr(usual, name):
            raise InputError(f"{name} does not apply to a carpool; leave it out")
    tariff = settings.tariff
    if settings.shares_costs and tariff.split not in SHARING:
        if replace(tariff, cost_per_km=Tariff().cost_per_km) != Tariff():
            raise InputError(
                "a carpool shares costs and charges no fares; set only the tariff's cost_per_km "
                f"and its split, to one of {', '.join(SHARING)}"
            )
        tariff = replace(tariff, split="equal")
    elif not settings.shares_costs:
        tariff = Tariff(base=0, per_km=0, per_minute=0, minimum=0, cost_per_km=0)
    given = {f.name: getattr(settings, f.name) for f in fields(Settings) if f.name in OF_ANY_RUN}
    columns = {k: v for k, v in (settings.columns or {}).items() if k.startswith("places.")}
    given |= {"tariff": tariff, "columns": columns or None}
    return Settings(**given, objective="riders", delay_weight=0)
