"""Text that goes into a command."""

import os
import re
import shlex


def quoted(argument: str) -> str:
    """For this system's shell. Windows' knows no single quotes."""
    if os.name != "nt":
        return shlex.quote(argument)
    return argument if re.fullmatch(r"[\w./\\:+-]+", argument) else f'"{argument}"'
