"""A script that builds one binary decision diagram with relibmss, in a process that can be killed.

It reads JSON: `events`, in the order of testing, and `gates` as [name, at least, inputs], inputs first and
the top last. It writes C ints: the root's number, then (event's place, low, high) for nodes 2, 3, and so on.
Nodes 0 and 1 are false and true.
"""

import json
import sys
import threading
from array import array
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any

# The engine recurses once for each event, which is too deep for some platforms' usual stack.
_STACK_BYTES = 64 * 2**20


def _solve(events: list[str], gates: list[tuple[str, int, list[str]]]) -> array:
    import relibmss

    diagram = relibmss.BDD()
    # The engine tests first the variable that was defined last.
    nodes = {name: diagram.defvar(name) for name in reversed(events)}
    for name, at_least, inputs in gates:
        # Joined from the bottom up, each input goes on top of the rest and none is rebuilt.
        rising = sorted((nodes[each] for each in inputs), key=lambda node: node.get_level() or 0)
        if at_least == 1:
            nodes[name] = diagram.Or(rising)
        elif at_least == len(inputs):
            nodes[name] = diagram.And(rising)
        else:
            nodes[name] = diagram.kofn(at_least, rising[::-1])
    return _flatten(diagram, nodes[gates[-1][0]], events)


def _flatten(diagram: Any, root: Any, events: list[str]) -> array:
    places = {name: place for place, name in enumerate(events)}
    numbers = {diagram.const(False).get_id(): 0, diagram.const(True).get_id(): 1}
    waiting: deque[Any] = deque()

    def number(node: Any) -> int:
        key = node.get_id()
        if key not in numbers:
            numbers[key] = len(numbers)
            waiting.append(node)
        return numbers[key]

    flat = array("i", [number(root)])
    while waiting:
        node = waiting.popleft()
        low, high = node.get_children()
        flat.extend((places[node.get_label()], number(low), number(high)))
    return flat


if __name__ == "__main__":
    threading.stack_size(_STACK_BYTES)
    try:
        with ThreadPoolExecutor(1) as pool:
            sys.stdout.buffer.write(pool.submit(_solve, **json.load(sys.stdin)).result())
    except MemoryError:
        sys.exit(2)  # 1 would mean a fault in this script
