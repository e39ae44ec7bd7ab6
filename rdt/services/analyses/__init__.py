"""What life data show, apart from any plan."""
