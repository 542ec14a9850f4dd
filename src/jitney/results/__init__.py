"""Tables, money and figures, derived from events."""
