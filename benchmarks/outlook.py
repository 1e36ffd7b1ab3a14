"""The predictions' mean errors on the real flights in REAL_RECORDINGS."""

from benchmarks.measuring import table
from benchmarks.real_data import real
from tests.support.outlook import FLIGHTS, mean_errors

if __name__ == "__main__":
    rows = [
        (
            name.partition(".")[0],
            f"{seconds} s",
            f"{feet:.0f} ft ({plain_feet:.0f})",
            f"{miles:.2f} NM ({plain_miles:.2f})",
        )
        for name, icao in FLIGHTS.items()
        for seconds, (feet, plain_feet, miles, plain_miles) in mean_errors(real(name), icao).items()
    ]
    print(
        table(["Flight", "Ahead", "Altitude (dead reckoning)", "Position (dead reckoning)"], rows)
    )
