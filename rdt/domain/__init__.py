"""The records, their units and the rules that judge them."""
