"""A binary heap for kernels. The least key is at index 0, and the caller keeps the size."""

from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import kernel


@kernel
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    at = size
    while at > 0 and keys[(at - 1) // 2] > key:
        parent = (at - 1) // 2
        keys[at], items[at], at = keys[parent], items[parent], parent
    keys[at], items[at] = key, item
    return size + 1


@kernel
def pop(keys: Floats, items: Ints, size: int) -> int:
    size, at = size - 1, 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += int(child + 1 < size and keys[child + 1] < keys[child])
        if keys[child] >= keys[size]:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = keys[size], items[size]
    return size
