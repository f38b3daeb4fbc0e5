"""Population models from census records, with latent axes of environmental quality.

The public interface is the command line, the workflow's targets and config, the study file and the
result files (see docs/architecture.md). The modules of this package are internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
