"""``python -m r_bridge check`` and ``python -m r_bridge install``."""

import argparse
import sys

from r_bridge.runtime.commands import check, install


def main() -> int:
    """Run the command line."""
    parser = argparse.ArgumentParser(prog="python -m r_bridge")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("check", help=check.__doc__)
    installer = commands.add_parser("install", help=install.__doc__)
    installer.add_argument("--repos", help="a repository's URL; by default, R's configured one")
    installer.add_argument(
        "--timeout", type=int, default=10, help="seconds to wait for it (default: %(default)s)"
    )
    options = parser.parse_args()
    return check() if options.command == "check" else install(options.repos, options.timeout)


if __name__ == "__main__":
    sys.exit(main())
