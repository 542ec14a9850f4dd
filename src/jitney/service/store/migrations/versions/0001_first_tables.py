"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _create(name: str, id_type: Any, required: dict[str, Any], **optional: Any) -> None:
    op.create_table(
        name,
        sa.Column("area", sa.Text, primary_key=True),
        sa.Column("id", id_type, primary_key=True, autoincrement=False),
        *(sa.Column(column, kind, nullable=False) for column, kind in required.items()),
        *(sa.Column(column, kind) for column, kind in optional.items()),
        sa.Column("record", sa.JSON, nullable=False),
    )


def upgrade() -> None:
    """Create every table and index."""
    text, number = sa.Text, sa.BigInteger
    state = {"status": text, "active": sa.Boolean}
    op.create_table(
        "areas",
        sa.Column("name", text, primary_key=True),
        sa.Column("secret", text, nullable=False),
    )
    _create("drivers", text, state)
    _create("positions", text, {})
    _create("quotes", text, {"expires": number})
    _create("rides", text, state, ended=number, wait=number, fare=number)
    _create("events", number, {"time": number, "kind": text}, rider=text, driver=text)
    _create("replies", text, {"expires": number})
    op.create_index("drivers_active", "drivers", ["area", "active"])
    op.create_index("quotes_expires", "quotes", ["area", "expires"])
    op.create_index("rides_active", "rides", ["area", "active", "ended"])
    op.create_index("events_rider", "events", ["area", "rider", "id"])
    op.create_index("events_driver", "events", ["area", "driver", "id"])
    op.create_index("replies_expires", "replies", ["area", "expires"])
