"""Every released rule, by name and version: for campaigns, systems and analyses. None changes once it is released."""
