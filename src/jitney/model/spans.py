"""Lengths of time in a sentence."""


def span(seconds: int) -> str:
    """To the second, such as "45 s" and "1 h 5 min 2 s"."""
    minutes, rest = divmod(abs(int(seconds)), 60)
    parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return "-" * int(seconds < 0) + (" ".join(f"{n} {unit}" for n, unit in parts if n) or "0 s")
