"""The team server: pages and a JSON API over the services."""
