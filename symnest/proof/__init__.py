"""Machine-checked claims. docs/verifying.md shows how to write one."""

from symnest.proof.claims import Claim, Steps, claim, uses
from symnest.proof.identities import identity
from symnest.proof.methods import (
    counterexample,
    each,
    for_all_bits,
    holds,
    in_words,
    nonnegative,
    positive,
    stated,
)
from symnest.proof.verdict import Step, Verdict

__all__ = [
    "Claim",
    "Step",
    "Steps",
    "Verdict",
    "claim",
    "counterexample",
    "each",
    "for_all_bits",
    "holds",
    "identity",
    "in_words",
    "nonnegative",
    "positive",
    "stated",
    "uses",
]
