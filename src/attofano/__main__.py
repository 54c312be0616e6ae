import sys

from attofano.cli import main

sys.exit(main())
