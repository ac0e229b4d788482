import sys

from ohmstrata.cli import main

sys.exit(main())
