"""The sums of the Euler-Lotka equation, for 16 life histories at once. The sampler needs them a million times."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.lanes import LANES, exp, fill, load, minimum, store
from vitalaxes.machine_code import compiled

MEAN, SD, STAYING, BORN, RECRUITS = range(5)


@compiled(error_model="numpy")
def _solve(factors: Floats, vector: Floats) -> None:
    points = len(vector)
    for j in range(points):
        known = load(vector, j)
        for i in range(j + 1, points):
            store(vector, i, load(vector, i) - load(factors, j * points + i) * known)
    for j in range(points - 1, -1, -1):
        known = load(vector, j) / load(factors, j * points + j)
        store(vector, j, known)
        for i in range(j):
            store(vector, i, load(vector, i) - load(factors, j * points + i) * known)


@compiled(error_model="numpy")
def _sums(sizes: Floats, parts: Floats, sums: Floats) -> None:
    """`parts` are (block, part, size, lane), and `sums` (block, 3, lane); the third is the smallest pivot."""
    points = len(sizes)
    matrix, visits = np.empty((points * points, LANES)), np.empty((points, LANES))  # a column after another
    for block in range(len(parts)):
        own, smallest = parts[block], fill(1.0)
        for j in range(points):
            column, total = j * points, fill(0.0)
            for i in range(points):
                distance = (sizes[i] - load(own[MEAN], j)) / load(own[SD], j)
                store(matrix, column + i, exp(distance * distance * -0.5))
                total = total + load(matrix, column + i)
            weight = (0.0 - load(own[STAYING], j)) / total
            for i in range(points):
                store(matrix, column + i, load(matrix, column + i) * weight + (1.0 if i == j else 0.0))
            # Gaussian elimination. While the sums over age converge, every pivot is positive and none need be sought.
            for k in range(j):
                above = load(matrix, column + k)
                for i in range(k + 1, points):
                    store(matrix, column + i, load(matrix, column + i) - load(matrix, k * points + i) * above)
            smallest, inverse = minimum(smallest, load(matrix, column + j)), 1.0 / load(matrix, column + j)
            for i in range(j + 1, points):
                store(matrix, column + i, load(matrix, column + i) * inverse)
        for i in range(points):
            store(visits, i, load(own[BORN], i))
        for power in range(2):
            _solve(matrix, visits)
            total = fill(0.0)
            for i in range(points):
                total = total + load(visits, i) * load(own[RECRUITS], i)
            store(sums, 3 * block + power, total)
        store(sums, 3 * block + 2, smallest)


def lifetime_births(sizes: Floats, mean: Floats, sd: Floats, staying: Floats, born: Floats, recruits: Floats) -> Floats:
    """From (size, life history): the births of a cohort, and the same weighted by age. NaN where they have no end.

    Next size is normal, truncated to the mesh. Its mean must lie on the mesh.
    """
    parts = np.array(np.broadcast_arrays(mean, sd, staying, born, recruits))
    count = parts.shape[2]
    lanes = np.minimum(np.arange(-(-count // LANES) * LANES), count - 1).reshape(-1, LANES)
    sums = np.empty((len(lanes), 3, LANES))
    _sums(sizes, np.ascontiguousarray(np.moveaxis(parts[:, :, lanes], 2, 0)), sums)
    found = sums.swapaxes(0, 1).reshape(3, -1)[:, :count]
    return np.where(found[2] > 0, found[:2], np.nan)
