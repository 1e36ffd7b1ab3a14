"""What is imported once, for all forked commands."""

import gc
import importlib
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before numpy loads
os.environ["JE_ARROW_MALLOC_CONF"] = "background_thread:false"  # no thread may run at a fork

for name in (
    *("cli.main", "cli.archive", "cli.frames", "cli.receive", "archive.export.export"),
    *("outputs.net.http", "outputs.store.store", "pipeline.demodulation"),
    *("sources.live.source", "sources.demo", "cli.doctor"),
):
    importlib.import_module(f"receiver.{name}")
importlib.import_module("apprise").Apprise().add("json://127.0.0.1")  # loads every plugin
atlas = importlib.import_module("decode.airfields.atlas")
atlas.airports_around((0.0, 0.0), 1.0)  # reads the tables
gc.freeze()
