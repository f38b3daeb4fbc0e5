"""From bytes to text."""

import chardet

UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
# Those that Windows and Macs save in. With more to choose from, a few accented names are often read wrongly.
CODE_PAGES = ("cp1252", "mac-roman", "cp1250", "cp1251", "cp932")


def encoding_of(content: bytes, code_page: str | None = None) -> str | None:
    """The encoding of a text, which is Unicode or else the `code_page`, if one is given. None if it is no text."""
    pages = [code_page] if code_page else CODE_PAGES
    return chardet.detect(
        content,
        max_bytes=len(content) + 1,
        include_encodings=[*UNICODE, *pages],
        no_match_encoding=pages[0],
        compat_names=False,
    )["encoding"]
