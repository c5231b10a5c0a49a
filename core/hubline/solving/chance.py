"""Random numbers for kernels. Each chain has a state of its own, so threads do not disturb one another."""

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from hubline.solving.compiled import kernel

Dice = NDArray[np.uint64]


def new_dice(seed: np.random.SeedSequence) -> Dice:
    return np.asarray(seed.generate_state(1, np.uint64) | uint64(1), dtype=np.uint64)


@kernel
def uniform(dice: Dice) -> float:
    """From 0 up to but not including 1, by xorshift."""
    bits = dice[0]
    bits ^= bits << uint64(13)
    bits ^= bits >> uint64(7)
    bits ^= bits << uint64(17)
    dice[0] = bits
    return float(bits >> uint64(11)) / 2.0**53


@kernel
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)
