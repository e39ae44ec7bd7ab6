"""`python -m rdt`."""

from rdt.cli.app import main

main()
