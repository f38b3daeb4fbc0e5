"""Seeds derived from one root, so that results depend on neither cores nor the order of jobs."""

import hashlib
import json

import numpy as np


def derive_seed(root: int, *labels: str | int) -> int:
    """A seed in Stan's range for the task that the labels name."""
    digest = hashlib.sha256(json.dumps([root, *labels]).encode()).digest()
    return int.from_bytes(digest[:4], "big") >> 1


def generator(root: int, *labels: str | int) -> np.random.Generator:
    """A random stream for the task that the labels name."""
    digest = hashlib.sha256(json.dumps([root, *labels]).encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest[:16], "big")))
