import sys

if not sys.flags.safe_path:
    del sys.path[0]  # the working directory, where a user's signal.py would hide Python's own

from attofano.cli import main

sys.exit(main())
