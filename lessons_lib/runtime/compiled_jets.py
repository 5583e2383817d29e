"""Jets as a type of numba's, so that one equation compiles for plain numbers and for jets alike.

A compiled jet has a fixed *width*, the number of its variables. An operation that is not taught
here fails to compile: it never loses a derivative in silence.

There are two layouts, since a vector instruction can be filled in two ways. In a recursion each day
waits for the last, so the gradient and the Hessian's lower triangle are vectors. Where the days do
not wait for each other, a *scalar* jet keeps each derivative apart, and the compiler takes several
days at once.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv.castgraph import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from lessons_lib.runtime.elementary import DOUBLE
from lessons_lib.runtime.jets import RULES, Jet
from lessons_lib.runtime.machine_code import Register

PLAIN = (types.Integer, types.Float, types.Boolean)


def vectors(width: int) -> tuple[int, int]:
    """Give the length of a jet's vectors, and their number: one gradient, and the Hessian's pieces.

    Each is as long as a register. With one odd vector for the Hessian, a pass takes twice as long.
    """
    length = 4 if width <= 4 else 8
    return length, 1 + math.ceil(width * (width + 1) / 2 / length)


class JetType(types.Type):
    """The type of a jet. Where a plain number or a narrower jet meets one, it becomes one."""

    def __init__(self, width: int, is_scalar: bool = False) -> None:
        self.width, self.is_scalar = width, is_scalar
        super().__init__(f"{'Scalar' if is_scalar else ''}Jet{width}")

    @property
    def layout(self) -> Any:
        """The value, the gradient and the Hessian's lower triangle, as LLVM holds them."""
        if self.is_scalar:
            return ir.LiteralStructType([DOUBLE] * math.comb(self.width + 2, 2))
        length, count = vectors(self.width)
        return ir.LiteralStructType([DOUBLE, *[ir.VectorType(DOUBLE, length)] * count])

    def unify(self, context: Any, other: Any) -> Any:
        """Give the type of a variable that holds a jet on one path, and `other` on another."""
        return self if self._can_hold(other) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        """Allow `other` where this is wanted."""
        return Conversion.safe if self._can_hold(other) else None

    def _can_hold(self, other: Any) -> bool:
        if isinstance(other, JetType) and not (self.is_scalar or other.is_scalar):
            return other.width < self.width and vectors(other.width)[0] == vectors(self.width)[0]
        return isinstance(other, PLAIN)


@register_model(JetType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: JetType) -> None:
        super().__init__(manager, kind, kind.layout)  # type: ignore[no-untyped-call]


class CompiledJet(Jet):
    """A jet whose value is a register, and whose gradient and Hessian are arrays of them."""

    @classmethod
    def unpack(cls, context: Any, builder: Any, kind: JetType, packed: Any) -> "CompiledJet":
        """Take apart what numba passes around as one value."""
        fields = range(len(packed.type.elements))
        parts = [
            Register(context, builder, builder.extract_value(packed, i), i > 0) for i in fields
        ]
        end = 1 + (kind.width if kind.is_scalar else 1)
        return cls(parts[0], np.array(parts[1:end], object), np.array(parts[end:], object))

    def pack(self) -> Any:
        """Put it together again."""
        parts = [self.value, *self.gradient, *self.hessian]
        return cgutils.make_anonymous_struct(self.value.builder, [part.code for part in parts])

    def outer(self, first: Any, second: Any) -> Any:
        """Multiply two gradients, for as much of the lower triangle as the Hessian holds."""
        if all(entry.code.type == DOUBLE for entry in first):
            rows, columns = np.tril_indices(len(first))
            return first[rows] * second[columns]
        length = first[0].code.type.count
        rows, columns = (
            np.resize(slots, (len(self.hessian), length)) for slots in np.tril_indices(length)
        )
        pairs = zip(rows.tolist(), columns.tolist(), strict=True)
        return np.array([first[0].pick(i) * second[0].pick(j) for i, j in pairs])


def _constant(context: Any, builder: Any, source: Any, kind: JetType, number: Any) -> Any:
    return builder.insert_value(
        kind.layout(None), context.cast(builder, number, source, types.float64), 0
    )


def _widened(context: Any, builder: Any, source: JetType, kind: JetType, jet: Any) -> Any:
    """Add zeros to the Hessian. Its triangle goes row by row, so the rest stays in place."""
    wide = kind.layout(None)
    for i in range(len(source.layout.elements)):
        wide = builder.insert_value(wide, builder.extract_value(jet, i), i)
    return wide


def _teach(function: Any, count: int, rule: Callable[..., Any], gives: Any = None) -> None:
    """Compile `function` by `rule` where it gets a jet. It returns a jet, or the type `gives`."""

    class Typing(AbstractTemplate):
        key, prefer_literal = function, True

        def generic(self, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            jets = {kind for kind in args if isinstance(kind, JetType)}
            known = all(isinstance(kind, (JetType, *PLAIN)) for kind in args)
            if not jets or len(args) != count or not known:
                return None
            jet = max(jets, key=lambda kind: kind.width)
            if rule is operator.pow and args[1] == types.IntegerLiteral(2):
                return jet(*args)  # see `_square`
            rest = [jet if kind in jets else types.float64 for kind in args[1:]]
            return (gives or jet)(jet, *rest)

    def lower(context: Any, builder: Any, signature: Any, args: tuple[Any, ...]) -> Any:
        operands = [
            Register(context, builder, x) if x.type == DOUBLE else
            CompiledJet.unpack(context, builder, signature.args[0], x)
            for x in args
        ]  # fmt: skip
        result = rule(*operands)
        return result.pack() if gives is None else result

    infer_global(function, types.Function(Typing))
    for rest in [()] if count == 1 else [(JetType,), (types.Float,)]:
        lower_builtin(function, JetType, *rest)(lower)


def _comparison(symbol: str) -> Callable[[Jet, Any], Any]:
    def compare(x: Jet, y: Any) -> Any:
        builder, other = x.value.builder, y.value if isinstance(y, Jet) else y
        test = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
        return test(symbol, x.value.code, other.code)

    return compare


def _extreme(symbol: str) -> Callable[[CompiledJet, Any], Jet]:
    def choose(x: CompiledJet, y: Any) -> Jet:
        if not isinstance(y, Jet):
            y = CompiledJet(y, 0.0 * x.gradient, 0.0 * x.hessian)
        builder, is_second = x.value.builder, _comparison(symbol)(y, x)
        select = np.frompyfunc(
            lambda a, b: a.holding(builder.select(is_second, b.code, a.code), a.is_derivative), 2, 1
        )
        return CompiledJet(
            select(x.value, y.value), select(x.gradient, y.gradient), select(x.hessian, y.hessian)
        )

    return choose


def _square(context: Any, builder: Any, signature: Any, args: tuple[Any, ...]) -> Any:
    """Compile ``x**2``, by far the commonest power, without a logarithm."""
    x = CompiledJet.unpack(context, builder, signature.args[0], args[0])
    return x.chain(x.value * x.value, 2 * x.value, 2.0).pack()


def _applying(function: Callable[..., Any]) -> Callable[[Jet], Jet]:
    return lambda x: x.apply(function)


def _teach_all() -> None:
    for plain in PLAIN:
        lower_cast(plain, JetType)(_constant)
    lower_cast(JetType, JetType)(_widened)
    powers: list[Any] = [operator.pow, operator.ipow, pow, math.pow, np.power]
    for spelling in powers:
        lower_builtin(spelling, JetType, types.IntegerLiteral)(_square)
    binary: dict[Callable[..., Any], list[Any]] = {
        operator.add: [operator.add, operator.iadd],
        operator.sub: [operator.sub, operator.isub],
        operator.mul: [operator.mul, operator.imul],
        operator.truediv: [operator.truediv, operator.itruediv],
        operator.pow: powers,
        _extreme("<"): [min, np.minimum],
        _extreme(">"): [max, np.maximum],
    }
    unary: dict[Callable[..., Any], list[Any]] = {
        operator.neg: [operator.neg],
        lambda x: x: [operator.pos],
        lambda x: x * x: [np.square],
        _applying(math.fabs): [abs, np.abs],
        _applying(math.atan): [np.arctan],
    }
    for function in RULES:
        twins = [getattr(np, function.__name__)] if hasattr(np, function.__name__) else []
        unary[_applying(function)] = [function, *(f for f in twins if f is not np.arctan)]
    for count, rules in ((2, binary), (1, unary)):
        for rule, spellings in rules.items():
            for spelling in spellings:
                _teach(spelling, count, rule)
    symbols = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
    for name, symbol in symbols.items():
        _teach(getattr(operator, name), 2, _comparison(symbol), types.boolean)
    _teach(np.sign, 1, lambda x: ((x.value > 0) - (x.value < 0)).code, types.float64)


_teach_all()
