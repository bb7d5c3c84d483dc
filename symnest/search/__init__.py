"""Optimal strategies, optimal trees and phase boundaries. Internal: use the names in `symnest`."""

__all__: list[str] = []
