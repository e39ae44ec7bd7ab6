"""Storage: tables, the ledger, queries, and opening and migrating a database."""
