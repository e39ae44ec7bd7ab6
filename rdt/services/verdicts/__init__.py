"""Deciding a campaign, and where each requirement stands."""
