"""Version 1 of the rules for campaigns, which replays its verdicts. Version 2 builds on its arithmetic."""
