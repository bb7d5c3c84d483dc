"""Derivations, reports, figures and widgets. Internal: use the names in `symnest`."""

__all__: list[str] = []
