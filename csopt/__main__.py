"""`python -m csopt` is the `csopt` command."""

from csopt.cli import main

if __name__ == "__main__":
    main()
