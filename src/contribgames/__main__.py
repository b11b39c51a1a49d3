"""`python -m contribgames`."""

import sys

from contribgames.cli import main

if __name__ == "__main__":
    sys.exit(main())
