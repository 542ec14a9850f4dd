"""The database: its tables and migrations, the one writer of an area, and readers."""
