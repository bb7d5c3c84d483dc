"""A claim is a statement and a function that yields its steps. Its verdict is what the steps return."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from symnest.model.errors import InputError
from symnest.proof.verdict import Step, Verdict


@dataclass(frozen=True)
class Use:
    """A step that rests on another claim."""

    claim: Claim
    why: str


Steps = Iterator[Step | Use]
Proof = Callable[[], Steps]


@dataclass(eq=False)
class Claim:
    id: str
    statement: str
    proof: Proof
    error_kind: str | None = None
    correction: Claim | None = None

    def corrected(self, statement: str, *, kind: str) -> Callable[[Proof], Claim]:
        """Decorates the proof of a mended statement. `kind` names the error, such as "slip of the pen"."""

        def attach(proof: Proof) -> Claim:
            self.correction = Claim(f"{self.id}-corrected", statement, proof, error_kind=kind)
            return self.correction

        return attach

    def verify(self) -> Verdict:
        return Judgements()[self]


def claim(id: str, statement: str) -> Callable[[Proof], Claim]:
    """Decorates a generator of steps.

    >>> from sympy import exp, oo
    >>> from sympy.abc import x
    >>> from symnest.proof import holds
    >>> @claim("tangent", "exp lies above its tangent at 0")
    ... def tangent() -> Steps:
    ...     yield holds(exp(x) >= 1 + x, {x: (-oo, oo)}, why="it is convex")
    >>> tangent.verify()
    <Verdict tangent: proved>
    """
    return lambda proof: Claim(id, statement, proof)


def uses(other: Claim, why: str = "") -> Use:
    """Rests on another claim, and so is no better than that claim's verdict."""
    return Use(other, why)


class Judgements:
    """The verdicts of one run. Each claim is worked out once, however many others use it."""

    def __init__(self) -> None:
        self._verdicts: dict[Claim, Verdict | None] = {}

    def __getitem__(self, claim: Claim) -> Verdict:
        if claim not in self._verdicts:
            self._verdicts[claim] = None
            self._verdicts[claim] = self._judge(claim)
        verdict = self._verdicts[claim]
        if verdict is None:
            raise InputError(f"The claim {claim.id} rests on itself. Break the circle of `uses`.")
        return verdict

    def _judge(self, claim: Claim) -> Verdict:
        steps = tuple(self._resolve(step) if isinstance(step, Use) else step for step in claim.proof())
        verdict = Verdict(claim.id, claim.statement, steps, error_kind=claim.error_kind)
        if verdict.status == "refuted" and claim.correction:
            return Verdict(claim.id, claim.statement, steps, self[claim.correction], claim.error_kind)
        return verdict

    def _resolve(self, use: Use) -> Step:
        status = self[use.claim].status
        why = f"By {use.claim.id}: {use.why}" if use.why else f"By {use.claim.id}."
        return Step("undecided" if status == "refuted" else status, "earlier claims", why)
