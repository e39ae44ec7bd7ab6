"""Analyses of life data: what is asked, what is answered, and how an answer is recomputed."""
