"""The command line: parse, build a pipeline, run it, word the errors."""
