import os
import sys

# `python -m` puts the current folder first, where a file such as secrets.py would hide Python's
# own.
if sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))

from swle_core.cli import main

sys.exit(main())
