"""Start the command line, as `fastmpl` or as `python -m fastmpl`."""

import sys


def run() -> int:
    """Import the commands here, so that Ctrl-C during those imports gives no traceback either."""
    try:
        from fastmpl._cli.main import main
    except KeyboardInterrupt:
        return 130
    return main()


if __name__ == "__main__":
    sys.exit(run())
