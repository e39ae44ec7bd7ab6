"""Measured values against limits."""
