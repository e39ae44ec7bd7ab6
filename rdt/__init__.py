"""Reliability demonstration plans and verdicts. The public API is `rdt.services` and `rdt.errors`."""

__version__ = "0.1.0"
