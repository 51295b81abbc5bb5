"""`python -m midi2score` is the `midi2score` command."""

from midi2score.cli import main

if __name__ == "__main__":
    main()
