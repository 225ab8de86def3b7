"""`python -m stackroom` is the `stackroom` command."""

from stackroom.cli import main

if __name__ == "__main__":
    main()
