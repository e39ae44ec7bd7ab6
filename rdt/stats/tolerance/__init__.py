"""The sum of independent truncated normal parts (Abdel-Wahid 1984, chapter 5)."""
