"""What a least-squares Jacobian says about the parameters."""

import numpy as np

from attofano.arrays import Floats

_SMALLEST = 1e-7  # relative singular values below this are the noise of finite differences


def covariance(jacobian: Floats) -> Floats:
    """Return (JᵀJ)⁻¹. A direction that changes nothing gets a huge variance, and not none."""
    norms = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
    _, values, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
    scaled = directions.T / np.maximum(values, _SMALLEST) / norms[:, None]
    return np.asarray(scaled @ scaled.T)


def correlation(covariances: Floats) -> Floats:
    errors = np.sqrt(np.diag(covariances))
    return np.asarray(covariances / np.outer(errors, errors))
