"""What forms are made of, and how one is shown, checked and stored."""
