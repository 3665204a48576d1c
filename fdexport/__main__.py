"""``python -m fdexport``."""

import sys

from fdexport.cli import main

if __name__ == "__main__":
    sys.exit(main())
