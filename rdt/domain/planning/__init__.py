"""From a requirement and what the engineer asks for, to a plan."""
