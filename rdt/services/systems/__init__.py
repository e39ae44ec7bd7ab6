"""Bounds and verdicts for products that are made of others."""
