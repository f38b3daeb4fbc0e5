"""The encoding of a text file."""

import codecs
import re

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
WESTERN = ("cp1252", "mac_roman")
PLAIN = "Az,;09"
MOST_WORDS = 20_000
SYMBOLS = "°±µ²³×·«»£€§©®–—‘’“”…¼½¾ºª\u00a0"  # noqa: RUF001
RARE_LETTERS = "ÐðÞþÿŸƒ"


def _oddities(word: str) -> int:
    """What would be strange in a Western word: most of it accented, a capital or a symbol inside it, or a rare sign."""
    odd = len(re.findall(r"[^\x00-\x7f]{4}", word))
    for before, sign, after in zip(" " + word, word, word[1:] + " ", strict=False):
        if sign.isascii():
            continue
        if sign in SYMBOLS:
            odd += before.isalpha() and after.isalpha() and sign not in "’–—·×\u00a0"  # noqa: RUF001
        else:
            odd += not sign.isalpha() or sign in RARE_LETTERS or (sign.isupper() and before.islower())
    return odd


def encoding_of(content: bytes) -> tuple[str, bool]:
    """And whether it is a guess. That goes by the words with accents, wherever in the file they are."""
    for mark, codec in MARKS.items():
        if content.startswith(mark):
            return codec, False
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be", False
    try:
        content.decode()
    except UnicodeDecodeError:
        return _legacy(content), True
    return "utf-8", False


def _legacy(content: bytes) -> str:
    words: dict[bytes, None] = {}
    for found in re.finditer(rb"[\x80-\xff][A-Za-z\x80-\xff]{0,40}", content):
        before = re.search(rb"[A-Za-z]*$", content[max(found.start() - 20, 0) : found.start()])
        words[(before[0] if before else b"") + found[0]] = None
        if len(words) == MOST_WORDS:
            break
    odd = {codec: sum(_oddities(word.decode(codec, "replace")) > 0 for word in words) for codec in WESTERN}
    best = min(odd, key=odd.__getitem__)
    if odd[best] <= len(words) // 20:
        return best
    from charset_normalizer import from_bytes

    for guess in from_bytes(b" ".join(words)):
        # On a few words it also offers UTF-16 and EBCDIC, in which the commas and digits would be lost.
        if PLAIN.encode().decode(guess.encoding, "replace") == PLAIN:
            return guess.encoding
    return best
