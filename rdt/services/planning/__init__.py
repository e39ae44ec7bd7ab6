"""Plans, stored or only calculated."""
