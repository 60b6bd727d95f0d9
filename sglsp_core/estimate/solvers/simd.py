"""Short vectors for numba: a few numbers in one register, with arithmetic on all of them at once.

Left to itself, the compiler vectorises nothing across the bands of one entry, and wraps each short loop along a
row in checks that cost as much as the loop. These are LLVM's portable vectors, so any processor will do.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_INDEX = ir.IntType(32)

_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


register_model(_Lanes)(_Model)


def _keep_loops_plain(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    builder.function.attributes.add("optsize")


@_intrinsic
def keep_loops_plain(_: Any) -> Any:
    """Stop the compiler from unrolling and vectorising the caller's loops, as any ``load`` or ``store`` does too.

    They are short and vectorised already, so that would double the time to run and treble the time to compile.
    """
    return types.void(), _keep_loops_plain


def _address(context: Any, builder: Any, signature: Any, arguments: Any, place: int = 1, down: int = 0) -> Any:
    """Point into the array that is the first argument, ``down`` rows below the index at ``place``."""
    _keep_loops_plain(context, builder, signature, arguments)
    kind, index_kind = signature.args[0], signature.args[place]
    array = context.make_array(kind)(context, builder, arguments[0])
    index = [
        context.cast(builder, value, value_kind, types.intp)
        for value, value_kind in zip(cgutils.unpack_tuple(builder, arguments[place]), index_kind, strict=True)
    ]
    index[0] = builder.add(index[0], index[0].type(down))
    first = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(first, context.get_value_type(_Lanes(kind.dtype)).as_pointer())


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, LANES)(lanes))


def _repeated(context: Any, builder: Any, kind: _Lanes, number: Any, own: Any) -> Any:
    blank = context.get_value_type(kind)(None)
    first = builder.insert_element(blank, context.cast(builder, number, own, kind.dtype), _INDEX(0))
    return _shuffled(builder, first, [0] * LANES)


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Turn the arguments into vectors like the first, with a plain number repeated in every lane."""
    kind, pairs = signature.args[0], zip(arguments, signature.args, strict=True)
    return [value if own == kind else _repeated(context, builder, kind, value, own) for value, own in pairs]


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Load the LANES numbers from ``array[index]`` on. The last axis must be padded to hold them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _Lanes(array.dtype)(array, index), generate


@_intrinsic
def store(_: Any, array: Any, index: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, index, values), generate


@_intrinsic
def zeros(_: Any, like: Any) -> Any:
    return like(like), lambda context, builder, signature, arguments: arguments[0].type(None)


@_intrinsic
def root(_: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, name = arguments[0].type, f"llvm.sqrt.v{LANES}f{values.dtype.bitwidth}"
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name)
        return builder.call(function, arguments)

    return values(values), generate


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


@_intrinsic
def larger(_: Any, values: Any, others: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _larger(builder, *_operands(context, builder, signature, arguments))

    return values(values, others), generate


@_intrinsic
def where_positive(_: Any, test: Any, values: Any, others: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tested, *choices = _operands(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(">", tested, tested.type(None)), *choices)

    return test(test, values, others), generate


@_intrinsic
def first_equal(_: Any, values: Any, number: Any) -> Any:
    """Find the first lane that holds the number, or the last lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        equal = builder.fcmp_ordered("==", *_operands(context, builder, signature, arguments))
        bits = builder.zext(builder.bitcast(equal, ir.IntType(LANES)), context.get_value_type(types.uintp))
        return builder.cttz(builder.or_(bits, bits.type(1 << (LANES - 1))), cgutils.true_bit)

    return types.uintp(values, number), generate


@_intrinsic
def mirror(_: Any, array: Any, source: Any, target: Any, sign: Any) -> Any:
    """Copy the square of LANES rows from ``array[source]`` on to ``array[target]``, transposed and times a sign."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def rows(corner: int) -> list[Any]:
            return [_address(context, builder, signature, arguments, corner, down) for down in range(LANES)]

        factor = _repeated(context, builder, _Lanes(array.dtype), arguments[3], sign)
        square = [builder.load(row, align=4) for row in rows(1)]
        # Interleaving the two halves, once for each bit of a lane's number, transposes a square.
        mixed = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
        halves = [ir.VectorType(_INDEX, LANES)(half) for half in (mixed[:LANES], mixed[LANES:])]
        for _bit in range(LANES.bit_length() - 1):
            pairs = zip(square, square[LANES // 2 :], strict=False)
            square = [builder.shuffle_vector(upper, lower, half) for upper, lower in pairs for half in halves]
        for values, row in zip(square, rows(2), strict=True):
            builder.store(builder.fmul(values, factor), row, align=4)

    return types.void(array, source, target, sign), generate


def _reducer(combine: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def reduce(_: Any, values: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector, half = arguments[0], LANES
            while half := half // 2:
                vector = combine(builder, vector, _shuffled(builder, vector, [lane ^ half for lane in range(LANES)]))
            return builder.extract_element(vector, _INDEX(0))

        return values.dtype(values), generate

    return _intrinsic(reduce)


total = _reducer(ir.IRBuilder.fadd)
largest = _reducer(_larger)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    """Let an operator take lanes on its left, and lanes or a number on its right."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature, arguments), flags=["contract"])

    type_callable(operation)(lambda _: lambda left, right: left if isinstance(left, _Lanes) else None)
    for right in (_Lanes, types.Number):
        lower_builtin(operation, _Lanes, right)(generate)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
