"""The proof of Conjecture 1: prover, certificate files, and the checker that stands alone."""

__all__: list[str] = []
