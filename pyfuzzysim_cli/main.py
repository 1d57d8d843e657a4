"""Run a command, and turn its outcome into messages and an exit status."""

import errno
import os
import signal
import sys
import warnings

from pyfuzzysim_cli.messages import in_flags
from pyfuzzysim_cli.parser import parse

# A shell reports a program that a signal ended by this plus the signal's number.
_SIGNALLED = 128
_BROKEN_PIPE = 13  # Windows has no name for it


def main(words: list[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = parse(sys.argv[1:] if words is None else words)
    if options.python:  # R's package asks this, and should not wait for pandas
        print(sys.executable)
        return 0

    def say(kind: str, message: object) -> None:
        print(f"pyfuzzysim: {kind}: {in_flags(str(message), vars(options))}", file=sys.stderr)

    try:
        from pyfuzzysim_cli.commands import run  # only now, as it loads pandas

        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes standard output once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _SIGNALLED + _BROKEN_PIPE
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except MemoryError:
        say("error", "There is not enough memory for this. Ask for less at once.")
        return 1
    except (ValueError, TypeError, OSError, ImportError) as error:
        say("error", error)
        if getattr(error, "errno", None) == errno.ENOSPC:
            sys.unraisablehook = lambda _: None  # openpyxl's writers fail again as they are freed
        return 1
    return 0
