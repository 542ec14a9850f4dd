"""`--help`, with the options by topic."""

from dataclasses import fields
from typing import Any

from typer.core import TyperCommand

from jitney.model.settings import Settings

# Each topic starts at an option, and runs on in the order in which `Settings` declares them.
_STARTS = {
    "roads": "Roads and travel",
    "max_wait": "Riders and cars",
    "max_transfers": "Transfers",
    "circle_bonus": "What to aim for",
    "policy": "The search",
    "round": "Live rounds",
    "fleet": "Riders and cars",
    "seed": "The search",
    "handouts": "Results",
    "timezone": "Reading files",
    "tariff": "What to aim for",
}


class CommandByTopic(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        topics, topic = {}, ""
        for option in fields(Settings):
            topics[option.name] = topic = _STARTS.get(option.name, topic)
        shown = [(p, record) for p in self.get_params(ctx) if (record := p.get_help_record(ctx))]
        many = sum(parameter.name in topics for parameter, _ in shown) > len(_STARTS)
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter, record in shown:
            title = topics.get(parameter.name or "", "Options") if many else "Options"
            title = "Arguments" if parameter.param_type_name == "argument" else title
            sections.setdefault(title, []).append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
