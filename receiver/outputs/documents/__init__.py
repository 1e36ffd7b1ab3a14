"""The JSON files that maps and graphs read, as readsb and dump1090-fa write them."""
