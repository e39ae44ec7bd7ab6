"""The command line: one module a noun, each command a thin call of a service."""
