"""What an auditor asks for: the ledger, replays, signatures, files and exports."""
