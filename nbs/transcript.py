"""Runs a command line as a reader would type it, so that the manual shows real output."""

import io
import shlex
import tempfile
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from lpfair.cli import main


def scratch_folder() -> ExitStack:
    """Work in an empty folder until the result is closed."""
    stack = ExitStack()
    stack.enter_context(chdir(stack.enter_context(tempfile.TemporaryDirectory())))
    return stack


def show(line: str, status: int = 0, part: slice | None = None) -> str:
    """Print `line` and what it says, or a `part` of those lines. It must end with this `status`."""
    with redirect_stdout(io.StringIO()) as screen, redirect_stderr(screen):
        found = main(shlex.split(line.replace("\\\n", ""))[1:])
    said = [text for text in screen.getvalue().splitlines() if "compiling" not in text]
    if found != status:
        raise RuntimeError(f"`{line}` ended with status {found}: {' '.join(said)}")
    if part is not None:
        said = ["..."] * bool(part.start) + said[part] + ["..."] * bool(part.stop)
    print(f"$ {line}", *said, sep="\n")
    return "\n".join(said)


def cat(name: str, text: str | None = None) -> None:
    """Print the file `name`, after writing `text` to it if that is given."""
    if text is not None:
        Path(name).write_text(text, "utf-8")
    print(f"$ cat {name}", Path(name).read_text("utf-8-sig"), sep="\n")
