"""Version 2 of the verdict rules for campaigns; docs/verdicts.md states it in words.

Stored verdicts replay through this code. A change to what it decides is a new version, beside this one. It takes its
arithmetic from version 1, private names included, since that never changes either.
"""
