"""Run with `make bench`, or `python -m benchmarks WORD` for the rows whose name holds that word."""
