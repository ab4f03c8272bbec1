"""`python -m minibasic` is the `minibasic` command."""

from minibasic.cli.main import main

raise SystemExit(main())
