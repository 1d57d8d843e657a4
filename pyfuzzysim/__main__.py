"""``python -m pyfuzzysim``, which is the ``pyfuzzysim`` command."""

import sys

from pyfuzzysim_cli.main import main

if __name__ == "__main__":
    sys.exit(main())
