"""``python -m fraccore`` is the ``fraccore`` command."""

from .cli import main

raise SystemExit(main())
