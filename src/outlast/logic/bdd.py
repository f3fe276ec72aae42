"""The decision-diagram kernel: arrays, complemented edges, one operation, no recursion.

It runs a tape of two-operand ANDs. Register 0 is false, the next ones are the variables in order, and each step fills
one more. A node is four integers: level, high edge, low edge (never complemented) and the next node in its hash chain.
The kernel stops when its nodes or its steps run out and can go on later, which is what lets variable orders race.
"""

from typing import Any

import numpy as np

from outlast._base.kernels import Kernel, helper
from outlast.logic.tables import Indices, Table

_BOTTOM = 2**31 - 1
POSITION, USED, STEPS = range(3)


@helper
def _hash(a: int, b: int, c: int, mask: int) -> int:
    mixed = a * 0x2545F491 + b * 0x1E3779B1 + c * 0x05EBCA6B
    return (mixed ^ (mixed >> 23)) & mask


@Kernel
def _run(tape: Any, registers: Any, nodes: Any, buckets: Any, cache: Any, stack: Any, state: Any) -> None:
    used, steps = state[USED], state[STEPS]
    first = len(registers) - len(tape) // 2
    mask, cache_mask, capacity = len(buckets) - 1, len(cache) // 4 - 1, len(nodes) // 4
    while state[POSITION] < len(tape) // 2:
        f, g = tape[2 * state[POSITION]], tape[2 * state[POSITION] + 1]
        f, g = registers[f >> 1] ^ (f & 1), registers[g >> 1] ^ (g & 1)
        top = 0
        while True:
            if f > g:
                f, g = g, f
            if f == 0 or f ^ g == 1:
                result = 0
            elif f == 1 or f == g:
                result = g
            else:
                slot = 4 * _hash(f, g, 0, cache_mask)
                if cache[slot] != f or cache[slot + 1] != g:
                    steps -= 1
                    a, b = 4 * (f >> 1), 4 * (g >> 1)
                    level = min(nodes[a], nodes[b])
                    stack[top], stack[top + 1], stack[top + 2], stack[top + 3] = f, g, level, -1
                    stack[top + 4], stack[top + 5] = f, g
                    if nodes[a] == level:
                        stack[top + 4], f = nodes[a + 2] ^ (f & 1), nodes[a + 1] ^ (f & 1)
                    if nodes[b] == level:
                        stack[top + 5], g = nodes[b + 2] ^ (g & 1), nodes[b + 1] ^ (g & 1)
                    top += 6
                    continue
                result = cache[slot + 2]
            while top and stack[top - 3] >= 0:
                top -= 6
                level, high = stack[top + 2], stack[top + 3]
                if high != result:
                    flip = result & 1
                    high, low = high ^ flip, result ^ flip
                    bucket = _hash(high, low, level, mask)
                    node = buckets[bucket]
                    while node and (
                        nodes[4 * node + 1] != high or nodes[4 * node + 2] != low or nodes[4 * node] != level
                    ):
                        node = nodes[4 * node + 3]
                    if not node:
                        if used == capacity:
                            state[USED], state[STEPS] = used, steps
                            return
                        node = used
                        used += 1
                        nodes[4 * node], nodes[4 * node + 1], nodes[4 * node + 2] = level, high, low
                        nodes[4 * node + 3], buckets[bucket] = buckets[bucket], node
                    result = 2 * node + flip
                slot = 4 * _hash(stack[top], stack[top + 1], 0, cache_mask)
                cache[slot], cache[slot + 1], cache[slot + 2] = stack[top], stack[top + 1], result
            if not top:
                break
            if steps < 0:
                state[USED], state[STEPS] = used, steps
                return
            stack[top - 3], f, g = result, stack[top - 2], stack[top - 1]
        registers[first + state[POSITION]] = result
        state[POSITION] += 1
    state[USED], state[STEPS] = used, steps


@Kernel
def _compact(nodes: Any, used: int, roots: Any) -> int:
    """Keep only the nodes under `roots`, in their order, and renumber the roots. The hash chains are lost."""
    for node in range(used):
        nodes[4 * node + 3] = 0
    for i in range(len(roots)):
        nodes[4 * (roots[i] >> 1) + 3] = 1
    for node in range(used - 1, 0, -1):
        if nodes[4 * node + 3]:
            nodes[4 * (nodes[4 * node + 1] >> 1) + 3] = nodes[4 * (nodes[4 * node + 2] >> 1) + 3] = 1
    nodes[3] = 0
    kept = 1
    for node in range(1, used):
        if nodes[4 * node + 3]:
            high, low = nodes[4 * node + 1], nodes[4 * node + 2]
            nodes[4 * kept] = nodes[4 * node]
            nodes[4 * kept + 1] = 2 * nodes[4 * (high >> 1) + 3] + (high & 1)
            nodes[4 * kept + 2] = 2 * nodes[4 * (low >> 1) + 3]
            nodes[4 * node + 3] = kept
            kept += 1
    for i in range(len(roots)):
        roots[i] = 2 * nodes[4 * (roots[i] >> 1) + 3] + (roots[i] & 1)
    return kept


@Kernel
def _chain(nodes: Any, used: int, buckets: Any) -> None:
    for node in range(1, used):
        bucket = _hash(nodes[4 * node + 1], nodes[4 * node + 2], nodes[4 * node], len(buckets) - 1)
        nodes[4 * node + 3], buckets[bucket] = buckets[bucket], node


class Builder:
    """One run of a tape. `advance` works within a number of steps, and `table` gives the finished diagram."""

    def __init__(self, levels: int, tape: Indices, outputs: Indices, max_nodes: int) -> None:
        self.tape, self.outputs, self.max_nodes = tape, outputs, max_nodes
        self.length = len(tape) // 2
        self.out_of_nodes = False
        self.registers = np.zeros(1 + levels + self.length, np.int32)
        self.registers[: 1 + levels] = 2 * np.arange(1 + levels)
        self.last_use = np.full(len(self.registers), -1)
        self.last_use[tape >> 1] = np.arange(len(tape)) // 2
        self.last_use[outputs >> 1] = self.length
        self.stack = np.zeros(6 * levels + 6, np.int32)
        self.state = np.array([0, 1 + levels, 0])
        self.nodes = np.zeros(4 + 4 * levels, np.int32)
        self.nodes[0], self.nodes[4::4], self.nodes[5::4] = _BOTTOM, np.arange(levels), 1
        self._resize(4 * (levels + self.length))

    @property
    def position(self) -> int:
        return int(self.state[POSITION])

    @property
    def done(self) -> bool:
        return self.position == self.length

    def advance(self, steps: int) -> None:
        self.state[STEPS] = steps
        while not (self.done or self.out_of_nodes or self.state[STEPS] < 0):
            before = self.position
            room = len(self.nodes) // 4 - self.state[USED]
            arrays = self.tape, self.registers, self.nodes, self.buckets, self.cache, self.stack, self.state
            _run.on_arrays(4 * min(self.state[STEPS], room, 12 * self.length + room // 8), *arrays)
            if not self.done and self.state[USED] == len(self.nodes) // 4:
                self._make_room(stuck=self.position == before)

    def _make_room(self, stuck: bool) -> None:
        capacity = len(self.nodes) // 4
        if capacity < min(self.max_nodes, 1 << 20):
            self._resize(4 * capacity)
            return
        self.registers[self.last_use < self.position] = 0
        self.state[USED] = _compact.on_arrays(capacity, self.nodes, int(self.state[USED]), self.registers)
        crowded = stuck or self.state[USED] > capacity // 3
        if capacity >= self.max_nodes and (stuck or self.state[USED] > 0.9 * capacity):
            self.out_of_nodes = True
        else:
            self._resize(capacity * 2 if crowded else capacity)

    def _resize(self, capacity: int) -> None:
        used = int(self.state[USED])
        capacity = max(min(max(capacity, 64), self.max_nodes), used)
        if 4 * capacity != len(self.nodes):
            nodes = np.empty(4 * capacity, np.int32)
            nodes[: 4 * used] = self.nodes[: 4 * used]
            self.nodes = nodes
        self.buckets = np.zeros(1 << (capacity - 1).bit_length(), np.int32)
        self.cache = np.zeros(max(2 * len(self.buckets), 4), np.int32)
        _chain.on_arrays(used / 2, self.nodes, used, self.buckets)

    def table(self) -> Table:
        roots = self.registers[self.outputs >> 1] ^ (self.outputs & 1)
        kept = _compact.on_arrays(int(self.state[USED]), self.nodes, int(self.state[USED]), roots)
        level, high, low = (self.nodes[4 + column : 4 * kept : 4].copy() for column in range(3))
        return Table(level, high, low, tuple(roots.tolist()))
