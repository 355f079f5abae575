"""`python -m epikit` is the `epikit` command."""

from .cli import main

raise SystemExit(main())
