"""A quicker way to version 3's decision on a life test of very many units, which works on whole columns at once.

It is no rule of its own. It must give what version 3 gives, and leaves to that version every case that it does not
cover. Verdicts replay through version 3 alone, so each replay checks this code too.
"""
