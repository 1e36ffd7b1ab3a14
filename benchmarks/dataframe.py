"""A real flight to a DataFrame of messages, beside rs1090. CPU, with start-up, in turns."""

import sys

from benchmarks.measuring import in_turns, table
from benchmarks.real_data import real

OUR_FRAME = "import receiver, sys; receiver.table(sys.argv[1], kind='messages').to_pandas()"
THEIR_FRAME = """import gzip, sys, pandas, rs1090
times, records = zip(*(line.rstrip().split(",") for line in gzip.open(sys.argv[1], "rt")))
pandas.DataFrame(rs1090.decode([each[18:] for each in records], list(map(float, times))))"""


if __name__ == "__main__":
    flight = real("klm1302.csv.gz")
    costs = in_turns([[sys.executable, "-c", each, flight] for each in (OUR_FRAME, THEIR_FRAME)], 3)
    print(table(["intent1090", "rs1090"], [costs]))
