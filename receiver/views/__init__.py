"""Words, series and maps, as plain functions of snapshots and tracks."""
