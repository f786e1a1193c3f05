"""The parameter tables, and what is built from their values."""
