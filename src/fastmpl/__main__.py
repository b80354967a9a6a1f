"""Run the command line as `python -m fastmpl`."""

import sys

from fastmpl._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
