"""What the reports, the plots and the server read and write beside the public answers."""
