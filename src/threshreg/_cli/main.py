"""The entry point: choose the subcommand, and turn any failure into one line."""

import argparse
import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from threshreg import __version__
from threshreg._cli import fit, init
from threshreg._cli.terminal import say
from threshreg._core.errors import InputError, nearest_names

# Each has add_parser(commands, argv), which sets `run` to a function of the parsed arguments.
# They import heavy libraries only once chosen, so that --help and --version are instant.
COMMANDS = (fit, init)


class Parser(argparse.ArgumentParser):
    """Errors take one line, and an unknown flag is answered by the subcommand that lacks it."""

    def __init__(self, **settings: Any) -> None:
        # With abbreviations, each new flag could break someone's script.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )
        self._negative_number_matcher = re.compile(r"-\.?\d")  # also -1e-3 and -1,1

    def parse_known_args(self, *args: Any, **kwargs: Any) -> Any:
        parsed, unknown = super().parse_known_args(*args, **kwargs)
        if unknown:
            flag = unknown[0].split("=")[0]
            hint = nearest_names(flag[2:], (name[2:] for name in self._option_string_actions))
            hint = re.sub(r"'([\w-]+)'", r"--\1", hint) if hint.startswith("Did") else ""
            self.error(f"{self.prog} does not take {flag}. {hint}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        say("error", f"{message.rstrip('. ')}. See {self.prog} --help.".replace("?.", "?"))
        self.exit(2)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, or 1 if it failed, or 2 if it was mistyped."""
    if argv is None:
        atexit.register(gc.freeze)  # or Python spends a fifth of a short run tidying up as it exits
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    try:
        _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        say("error", "interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("THRESHREG_DEBUG"):
            raise
        say("error", _cause(error))
        return 1
    return 0


def _run(argv: list[str]) -> None:
    parser = Parser(
        prog="threshreg",
        description="Threshold regression: find where a relationship changes.",
        epilog=fit.EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"threshreg {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True, title="commands")
    for command in COMMANDS:
        command.add_parser(commands, argv)
    arguments = parser.parse_args(argv)
    arguments.run(arguments)


def _cause(error: Exception) -> str:
    if isinstance(error, InputError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory. Use fewer rows, categories or draws."
    return f"unexpected {type(error).__name__}: {error}. Set THRESHREG_DEBUG=1 for a traceback."
