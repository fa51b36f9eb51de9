"""`python -m multigram`."""

from multigram.cli import main

main()
