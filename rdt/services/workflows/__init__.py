"""Use cases that string several others together, in one transaction."""
