import sys

from navrisk.cli import main

sys.exit(main())
