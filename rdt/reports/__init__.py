"""Service results as text for people."""
