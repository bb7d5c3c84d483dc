"""A normal form for sums with symbolic limits, so that an identity can be proved for every k at once.

Each sum is split into monomials, and each monomial g is written through its prefix sums
P_g(n) = g(1) + … + g(n). A shifted index or a shifted limit is undone by moving terms out of the sum.
Two expressions with the same normal form are equal for all k.
"""

import sympy
from sympy import Add, Dummy, Expr, Function, Indexed, Pow, Sum, exp, log, preorder_traversal
from sympy.core.function import AppliedUndef

_INDEX = Dummy("index", integer=True)
_MOST_MOVED_TERMS = 50
# All continuous, and none but Sum binds a variable.
_KINDS = (
    *(Add, sympy.Mul, Pow, exp, log, sympy.Abs, sympy.LambertW, Sum, sympy.Tuple),
    *(sympy.Symbol, Indexed, sympy.IndexedBase, sympy.Rational, sympy.NumberSymbol, sympy.CRootOf),
)


class Unsupported(Exception):
    """The sum has a shape that the normal form does not cover."""


class _Normalizer:
    def __init__(self) -> None:
        self._monomials: dict[Function, Expr] = {}
        self._prefixes: dict[Expr, Function] = {}

    def normal(self, expression: Expr, bound: tuple[Expr, ...] = ()) -> Expr:
        if isinstance(expression, Sum):
            return self._sum(expression, bound)
        if not expression.has(Sum):
            return expression
        return expression.func(*(self.normal(argument, bound) for argument in expression.args))

    def _sum(self, total: Sum, bound: tuple[Expr, ...]) -> Expr:
        *inner, (index, low, high) = total.limits
        summand = self.normal(Sum(total.function, *inner) if inner else total.function, (*bound, index))
        result = sympy.S.Zero
        for term in Add.make_args(sympy.expand(summand)):
            shift = _offset(term, index)
            for piece in Add.make_args(sympy.expand(self._reindexed(term, index, _INDEX - shift))):
                constant, monomial = piece.as_independent(_INDEX, as_Add=False)
                if monomial.has(*bound):
                    raise Unsupported
                result += constant * (self._prefix(monomial, high + shift) - self._prefix(monomial, low + shift - 1))
        return result

    def _reindexed(self, expression: Expr, index: Expr, value: Expr) -> Expr:
        return expression.xreplace({index: value}).replace(
            lambda node: node.func in self._monomials,
            lambda node: self._prefix(self._monomials[node.func], node.args[0]),
        )

    def _prefix(self, monomial: Expr, end: Expr) -> Expr:
        if monomial == 1:
            return end
        if monomial not in self._prefixes:
            name = Function(f"prefix{len(self._prefixes)}")
            self._prefixes[monomial], self._monomials[name] = name, monomial
        steps, anchor = sympy.expand(end).as_coeff_Add()
        if not steps.is_Integer or abs(steps) > _MOST_MOVED_TERMS:
            raise Unsupported
        moved = range(1, steps + 1) if steps > 0 else range(steps + 1, 1)
        terms = Add(*(self._reindexed(monomial, _INDEX, anchor + n) for n in moved))
        return (self._prefixes[monomial](anchor) if anchor != 0 else 0) + sympy.sign(steps) * terms


def _offset(term: Expr, index: Expr) -> Expr:
    """The least c for which a sequence is read at index + c."""
    read = [node.indices[0] for node in term.atoms(Indexed)]
    read = read or [node.args[0] for node in term.atoms(AppliedUndef)]
    return min((place - index for place in read if (place - index).is_Integer), default=sympy.S.Zero)


def without_sums(expression: Expr) -> Expr:
    """The normal form, with each prefix sum and each entry of a sequence as a symbol of its own."""
    if not all(
        isinstance(node, _KINDS) and not (node.is_Pow and node.base == 0) for node in preorder_traversal(expression)
    ):
        raise Unsupported
    powers = expression.replace(lambda node: isinstance(node, exp) and node.has(log), lambda node: node.rewrite(Pow))
    normal = _Normalizer().normal(powers)
    names = {node: Dummy() for node in normal.atoms(AppliedUndef)}
    names |= {node: Dummy(**node.assumptions0) for node in normal.atoms(Indexed)}
    return normal.xreplace(names)
