"""Population models from census records, with latent axes of environmental quality.

The Python interface is `vitalaxes.api`. All other modules are internal (see docs/architecture.md).
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
