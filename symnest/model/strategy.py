"""Strategies: chains of pool sizes, and trees for unequal splits."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, TypeVar

from symnest.model.errors import InputError, quoted
from symnest.model.limits import MAX_POOL_EXPONENT, MAX_POOLED_STAGES, listed, whole_number

Pools = tuple[int, ...]
T = TypeVar("T")
_LARGEST_POOL = 10**MAX_POOL_EXPONENT


def read_pools(value: Any) -> Pools:
    """Nested pool sizes, largest first, without the trailing 1.

    >>> read_pools("27,9,3") == read_pools("(27, 9, 3, 1)") == read_pools([27, 9, 3]) == (27, 9, 3)
    True
    """
    if isinstance(value, Tree):
        raise InputError("This takes pool sizes such as (27, 9, 3). Only evaluate and plot_tree take a Tree.")
    if isinstance(value, str):
        value = _parse_pools(value)
    elif not isinstance(value, Iterable) or not getattr(value, "ndim", 1):
        value = [value]
    sizes = [whole_number(size, "A pool size") for size in value]
    if sizes and sizes[-1] == 1:
        sizes.pop()
    whole_number(len(sizes), "The number of pool sizes", least=0, most=MAX_POOLED_STAGES)
    if max(sizes, default=0) > _LARGEST_POOL:
        raise _too_large()
    for parent, child in pairwise([*sizes, 1]):
        if child >= parent:
            raise InputError(
                f"Pool size {quoted(parent)} is followed by {quoted(child)}. "
                "List the sizes largest first, each smaller than the last, as in 27,9,3."
            )
        if parent % child:
            raise InputError(
                f"Pools of {quoted(parent)} do not split evenly into pools of {quoted(child)}. "
                "Each size must divide the one before it, as in 27,9,3."
            )
    return tuple(sizes)


def _too_large() -> InputError:
    return InputError(f"A pool size is past the limit; give sizes up to 1e{MAX_POOL_EXPONENT}.")


def _parse_pools(text: str) -> list[int]:
    inner = text.strip()
    if inner[:1] + inner[-1:] in ("()", "[]"):
        inner = inner[1:-1]
    words = inner.replace(",", " ").split()
    if not text.strip() or not all(re.fullmatch("[1-9][0-9]*", word) for word in words):
        raise InputError(
            f"Cannot read {quoted(text)} as pool sizes. Write whole numbers like 27,9,3, or 1 for no pooling."
        )
    if any(len(word) > MAX_POOL_EXPONENT + 1 for word in words):
        raise _too_large()
    return [int(word) for word in words]


def geometric(ratio: int, k: int) -> Pools:
    """(ratio^k, …, ratio)."""
    sizes = [1]
    for _ in range(k):
        sizes.append(sizes[-1] * ratio)
    return tuple(sizes[:0:-1])


def family_member(phase: int) -> Pools:
    """The strategies of Conjecture 1 in the order in which they take over as p falls.

    >>> [family_member(phase) for phase in range(5)]
    [(), (3,), (4,), (9, 3), (12, 3)]
    """
    if phase == 0:
        return ()
    tail, four = divmod(phase - 1, 2)
    return ((3 + four) * 3**tail, *geometric(3, tail))


@dataclass(frozen=True)
class Tree:
    """A pool, and the sub-pools tested if it is positive, as (sub-pool, how many) pairs.

    >>> tree = Tree.of([5, 5, 5, 4])
    >>> print(tree)
    19 → 5, 5, 5, 4
    >>> tree.stages
    3
    """

    size: int
    branches: tuple[tuple[Tree, int], ...] = ()

    @classmethod
    def individuals(cls, size: int) -> Tree:
        """A pool that is followed by individual tests; for size 1, one person tested once."""
        size = whole_number(size, "A pool size")
        return cls(size, ((cls(1), size),) if size > 1 else ())

    @classmethod
    def of(cls, children: Iterable[Tree | int]) -> Tree:
        """The pool made of these sub-pools. A number is a sub-pool that is followed by individual tests."""
        parts = [x if isinstance(x, Tree) else cls.individuals(x) for x in listed(children, "The sub-pools")]
        ordered = sorted(parts, key=Tree.sort_key, reverse=True)
        branches = tuple((child, len(list(same))) for child, same in groupby(ordered))
        return cls(sum(child.size for child in ordered), branches)

    @classmethod
    def chain(cls, pools: Pools) -> Tree:
        """The tree of equal splits with these sizes."""
        tree = cls(1)
        for size in reversed(pools):
            tree = cls(size, ((tree, size // tree.size),))
        return tree

    @property
    def children(self) -> tuple[Tree, ...]:
        """The sub-pools, largest first; none if individual tests follow."""
        if all(child.size == 1 for child, _ in self.branches):
            return ()
        return tuple(child for child, count in self.branches for _ in range(count))

    @property
    def stages(self) -> int:
        """Rounds of testing, the individual round included."""
        return fold(self, lambda pool, depth, below: 1 + max(below, default=0))

    def checked(self) -> Tree:
        """This tree, once each pool is seen to be made up of two or more sub-pools."""

        def check(pool: Tree, depth: int, below: list[None]) -> None:
            held = sum(child.size * whole_number(count, "A count of sub-pools") for child, count in pool.branches)
            splits = sum(count for _, count in pool.branches) > 1 and held == pool.size
            if not (splits or pool == Tree(1)):
                raise InputError(
                    f"The pool of {quoted(pool.size)} is not split into two or more sub-pools that add up to it. "
                    "Build trees with Tree.of and Tree.individuals."
                )

        fold(self, check)
        return self

    def as_json(self) -> dict[str, Any]:
        return {"size": self.size, "children": [child.as_json() for child in self.children]}

    def sort_key(self) -> tuple[Any, ...]:
        """Orders trees by size, then by their largest sub-pools."""
        return self.size, *((child.sort_key(), count) for child, count in self.branches)

    def __str__(self) -> str:
        if not self.children:
            return str(self.size)
        parts = []
        for child, count in self.branches:
            text = f"({child})" if child.children else str(child)
            parts += [f"{count}×{text}"] if count > (1 if child.children else 4) else [text] * count
        return f"{self.size} → {', '.join(parts)}"


def fold(tree: Tree, combine: Callable[[Tree, int, list[T]], T]) -> T:
    """`combine(pool, round, results of its branches)`, from the leaves up.

    A loop, not a recursion: at tiny p a chain is thousands of rounds deep.
    """
    stack: list[tuple[Tree, list[T]]] = [(tree, [])]
    while True:
        pool, below = stack[-1]
        if len(below) < len(pool.branches):
            stack.append((pool.branches[len(below)][0], []))
            continue
        stack.pop()
        result = combine(pool, len(stack), below)
        if not stack:
            return result
        stack[-1][1].append(result)


def short_pool(people: int, pools: Pools) -> Tree:
    """How fewer people than a first pool are tested: as one pool, cut by each later size that is smaller.

    >>> print(short_pool(14, (27, 9, 3)))
    14 → (9 → 3, 3, 3), (5 → 3, 2)
    """
    cuts = []
    for index, size in enumerate(pools):
        if size < people:
            count, rest = divmod(people, size)
            cuts.append((people, Tree.chain(pools[index:]), count))
            people = rest
    tree = Tree.individuals(people) if people else Tree(0)
    for size, whole, count in reversed(cuts):
        tree = Tree(size, ((whole, count), (tree, 1)) if tree.size else ((whole, count),))
    return tree


def most_tests(tree: Tree) -> int:
    """The tests needed when every pool is positive."""
    return fold(
        tree, lambda pool, _, below: 1 + sum(n * tests for (_, n), tests in zip(pool.branches, below, strict=True))
    )


def describe(pools: Pools) -> str:
    """A strategy for a person to read; a very deep one is shortened.

    >>> describe(()), describe((12, 3)), describe(family_member(60))
    ('individual testing', '(12, 3)', '(4·3^29, 3^29, …, 3)')
    """
    if not pools:
        return "individual testing"
    k = len(pools)
    if k > 12 and pools == family_member(2 * k - 1):
        return f"(3^{k}, 3^{k - 1}, …, 3)"
    if k > 12 and pools == family_member(2 * k):
        return f"(4·3^{k - 1}, 3^{k - 1}, …, 3)"
    return f"({', '.join(map(str, pools))})"
