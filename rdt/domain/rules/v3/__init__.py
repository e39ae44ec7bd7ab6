"""Version 3 of the verdict rules for campaigns; docs/verdicts.md states it in words.

It decides as version 2 on all that version 2 knows, and takes its arithmetic from there. It adds failure modes, finite
lots, measured values and tests that are judged as they were run. Stored verdicts replay through this code. A change to
what it decides is a new version, beside this one.
"""
