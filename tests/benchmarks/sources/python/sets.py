"""The game of life on a set of cells, and a search of a grid."""

from collections import deque


def step(cells):
    counts = {}
    for x, y in cells:
        for dx in (-1, 0, 1):
            for dy in (-1, 0, 1):
                if dx or dy:
                    near = (x + dx, y + dy)
                    counts[near] = counts.get(near, 0) + 1
    return {cell for cell, count in counts.items() if count == 3 or (count == 2 and cell in cells)}


def reachable(walls, size):
    seen, queue = {(0, 0)}, deque([(0, 0)])
    while queue:
        x, y = queue.popleft()
        for near in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            if -size < near[0] < size and -size < near[1] < size and near not in seen and near not in walls:
                seen.add(near)
                queue.append(near)
    return len(seen)


cells = {(1, 0), (2, 0), (0, 1), (1, 1), (1, 2)}
for _ in range(600):
    cells = step(cells)
print(len(cells), reachable(cells, 130))
