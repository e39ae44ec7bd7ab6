"""What life data show: at a known shape, and with the shape fitted."""
