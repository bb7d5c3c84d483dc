"""The paper's claims and printed tables, a file per topic. Internal: use the names in `symnest`."""

__all__: list[str] = []
