"""What a station remembers, in SQLite. docs/history.md describes the tables."""
