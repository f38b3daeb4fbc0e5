"""Growth where every year is alike: an eigenvalue, which a projection only approaches."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import ArpackError, eigs

from vitalaxes.errors import InputError
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.plain import average_kernel
from vitalaxes.population.projection import undefined

LARGEST_DENSE, MOST_CLASSES = 150, 3000


def nothing_varies(population: Population, environment: Environment) -> bool:
    values = population.parameters.values.values()
    one_set = population.parameters.draws == 1 and all(value.ndim == 1 for value in values)
    if not one_set or population.density_dependent or environment.demographic:
        return False
    # With more classes the whole kernel would not fit in memory.
    return len(population.start()) <= MOST_CLASSES and not population.inputs({})


def log_eigenvalue(population: Population) -> float:
    """The largest among the classes that the starting population can reach."""
    kernel = average_kernel(population)
    if not (kernel.min() >= 0 and np.isfinite(kernel.max())):
        raise InputError(undefined(population))
    routes = sparse.csr_array(kernel.T > 0)
    reached = np.isfinite(dijkstra(routes, indices=np.flatnonzero(population.start()), min_only=True))
    loop = connected_components(routes, connection="strong")[1]
    # Each loop by itself has a simple root, which can be found to full precision.
    largest = max(_root(kernel[np.ix_(loop == own, loop == own)]) for own in np.unique(loop[reached]))
    return float(np.log(largest)) if largest > 0 else -np.inf


def _root(matrix: np.ndarray) -> float:
    if len(matrix) > LARGEST_DENSE:
        try:
            return float(eigs(matrix, 1, which="LR", v0=np.ones(len(matrix)), return_eigenvectors=False)[0].real)
        except ArpackError:
            pass
    return float(np.linalg.eigvals(matrix).real.max())
