"""Numbers: arrays, enclosures, distributions, simulation. Internal: use the names in `symnest`."""

__all__: list[str] = []
