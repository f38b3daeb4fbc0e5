# Jobs that may run Stan. conda-forge has no stanli: the embedded engine is that of the installed vitalaxes.
# After an edit, run `python make.py pins`.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - arviz-stats-core=1.3.2
  - chardet=7.4.3
  - cmdstan=2.37.0
  - cmdstanpy=1.3.0
  - filelock=4.2.0
  - h5netcdf=1.8.1
  - h5py=3.16.0
  - numba=0.68.0
  - numpy=2.4.6
  - pandas=3.0.6
  - platformdirs=4.13.0
  - pydantic=2.14.1
  - python-calamine=0.6.1
  - pyyaml=6.0.3
  - rdata=1.1.0
  - scipy=1.17.1
  - threadpoolctl=3.7.0
  - xarray=2026.9.0
