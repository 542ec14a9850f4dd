"""From times as people write them to instants, and back."""
