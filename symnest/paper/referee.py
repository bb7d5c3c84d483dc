"""All the claims by id, and running them."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from typing import Any

from symnest.model.errors import InputError, quoted
from symnest.proof.claims import Claim, Judgements
from symnest.proof.verdict import Verdict

_MODULES = (
    "dorfman mean variance critical estimates linear_error linear_optimum envelopes threes conjecture "
    "tables examples extensions"
)
#: Numbered equations that only name something, and so have no verdict.
DEFINITIONS = (5, 6, 9, 10, 11, 18, 25, 33, 45, 46, 57, 72, 73, 74, 75, 76, 80)
_ALIASES = {"lemma-5": ("lemma-5.1", "lemma-5.2")}

GROUPS = {
    "Lemmas, theorem and conjecture": r"(lemma|corollary|theorem|conjecture)-[\d.]+",
    "Appendices and tables": r"(appendix|table)-.",
    "Equations": r"eq-\d+",
    "Proof steps and running text": r"(lemma|eq|section)-.*|abstract",
    "symnest's own results": r".*",
}


def group_of(id: str) -> str:
    return next(name for name, pattern in GROUPS.items() if re.fullmatch(pattern, id))


def _order(id: str) -> tuple[int, float, str]:
    number = re.search(r"\d+(\.\d+)?", id)
    place = float(number[0]) if number and not id.startswith("conjecture") else 100
    return list(GROUPS).index(group_of(id)), place, id


@cache
def claims() -> dict[str, Claim]:
    modules = [import_module(f"symnest.paper.{name}") for name in _MODULES.split()]
    found = {item for module in modules for item in vars(module).values() if isinstance(item, Claim)}
    return {item.id: item for item in sorted(found, key=lambda item: _order(item.id)) if not item.error_kind}


def _find(id: Any) -> Claim:
    key = "-".join(str(id).lower().split())
    if key in claims():
        return claims()[key]
    if key in (f"eq-{number}" for number in DEFINITIONS):
        raise InputError(
            f"{key} is a definition, so there is nothing to verify. `symnest verify --list` shows the ids."
        )
    near = _ALIASES.get(key) or get_close_matches(key[:40], claims(), n=5, cutoff=0.5)
    hint = f"Near ones: {', '.join(near)}." if near else "`symnest verify --list` shows the ids."
    raise InputError(f"There is no claim {quoted(id)}. {hint}")


def chosen(ids: Iterable[str] | None) -> list[Claim]:
    wanted = claims() if ids is None else [ids] if isinstance(ids, str) else ids
    return list(dict.fromkeys(_find(part) for id in wanted for part in _ALIASES.get(id, (id,))))


def verify(id: str) -> Verdict:
    """The verdict on one claim of the paper, as printed.

    >>> verify("lemma-6").status
    'proved'
    >>> verify("eq-84").correction.status
    'proved'
    """
    return _find(id).verify()


def verify_all(
    ids: Iterable[str] | None = None, *, progress: Callable[[Verdict], object] | None = None
) -> list[Verdict]:
    """The verdicts on these claims, or on all. `progress` is called with each as it is reached."""
    judgements, verdicts = Judgements(), []
    for item in chosen(ids):
        verdicts.append(judgements[item])
        if progress:
            progress(verdicts[-1])
    return verdicts
