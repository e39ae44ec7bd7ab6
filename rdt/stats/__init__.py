"""The mathematics: numbers in, numbers and frozen results out. No database and no I/O."""
