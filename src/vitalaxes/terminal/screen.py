"""Text for a terminal or a pipe. It is never read as markup, and cannot move the cursor."""

import os
import re
import textwrap
from typing import TextIO

from rich.console import Console

PIPE_WIDTH = 80
# Control characters, other line breaks, and the marks that turn the direction of writing.
UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def one_line(text: str) -> str:
    return re.sub(r"\s*\n\s*", " ", text.strip())


class Screen:
    def __init__(self, stream: TextIO) -> None:
        self.stream, self.is_terminal = stream, stream.isatty()
        self.console = Console(
            file=stream,
            force_terminal=self.is_terminal,  # or FORCE_COLOR would fill a log with redrawn bars
            width=None if self.is_terminal else PIPE_WIDTH,
            markup=False,
            emoji=False,
            highlight=False,
        )
        self.lines_said = 0

    def safe(self, text: str) -> str:
        """With an escape for all that the terminal would obey, or that its code page lacks."""
        shown = UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)
        return shown.encode(self.console.encoding, "backslashreplace").decode(self.console.encoding)

    def say(self, text: str = "", style: str = "", *, hanging: int | None = None) -> None:
        """One line. With `hanging`, a terminal breaks it between words, and indents the rest by so much."""
        lines = [self.safe(text)]
        if self.is_terminal and hanging is not None:
            whole_words = textwrap.TextWrapper(self.console.width, break_long_words=False, break_on_hyphens=False)
            whole_words.subsequent_indent = " " * hanging
            lines = whole_words.wrap(lines[0])
        self.lines_said += 1
        if self.is_terminal:
            self.console.out("\n".join(lines), style=style)
            return
        try:
            print(*lines, file=self.stream, flush=True)
        except BrokenPipeError:  # a run goes on when `head` has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.stream.fileno())

    def say_all(self, text: str) -> None:
        for line in text.split("\n"):
            self.say(line)
