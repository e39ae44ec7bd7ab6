"""Bounds on a system's reliability from tests of its components. Hazards are cumulative: h = -ln R."""
