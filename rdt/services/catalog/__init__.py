"""Products, their requirements and their prior evidence."""
