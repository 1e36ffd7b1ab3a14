"""What a station remembers, in SQLite. docs/station.md describes the tables."""
