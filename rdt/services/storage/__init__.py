"""The database itself, and the transactions that the other services run in."""
