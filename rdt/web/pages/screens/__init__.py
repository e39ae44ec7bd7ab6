"""The pages that take input. Each module has those of one job."""
