import sys

from swle_core.cli import main

sys.exit(main())
