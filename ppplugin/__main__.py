"""`python -m ppplugin`."""

from ppplugin.cli import main

if __name__ == "__main__":
    main()
