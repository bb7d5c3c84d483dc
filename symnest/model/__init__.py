"""Strategies, assays, input and limits. Imports nothing heavy. Internal: use the names in `symnest`."""

__all__: list[str] = []
