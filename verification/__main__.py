"""`python -m verification` is the `railtherm` command."""

from verification.cli import main

if __name__ == "__main__":
    main()
