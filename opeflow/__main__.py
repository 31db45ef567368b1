"""`python -m opeflow` is the same as the `opeflow` command."""

from opeflow.cli import main

if __name__ == "__main__":
    main()
