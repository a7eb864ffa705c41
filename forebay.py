"""Forebay."""

if __name__ == "__main__":
    from app.cli.main import main

    raise SystemExit(main())
