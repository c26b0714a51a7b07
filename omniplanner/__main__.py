from omniplanner.cli import main

raise SystemExit(main())
