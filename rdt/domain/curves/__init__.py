"""The numbers behind the plots. Nothing here is stored, and no verdict rests on it."""
