"""The forms under which a name or a phone number is found, however a caller's was typed."""

import re
import unicodedata

_PHONE = re.compile(r"\+?[0-9 ()./-]*[0-9][0-9 ()./-]*")


def spellings(text: str) -> list[str]:
    """In lower case, also without accents, and a phone number also without its punctuation."""
    text = text.casefold()
    if _PHONE.fullmatch(text):
        # Spaced, so that the digits match no part of an id.
        return list(dict.fromkeys((text, " ".join(filter(str.isdigit, text)))))
    bare = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    return list(dict.fromkeys((text, bare or text)))
