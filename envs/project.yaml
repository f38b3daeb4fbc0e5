# Downloads, records and projections.
# After an edit, run `python make.py pins`.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - arviz-stats-core=1.3.2
  - chardet=7.4.3
  - filelock=4.2.0
  - h5netcdf=1.8.1
  - h5py=3.16.0
  - numba=0.68.0
  - numpy=2.4.6
  - pandas=3.0.6
  - platformdirs=4.13.0
  - pooch=1.9.0
  - pydantic=2.14.1
  - python-calamine=0.6.1
  - pyyaml=6.0.3
  - rdata=1.1.0
  - requests=2.34.2
  - scikit-learn=1.9.1
  - scipy=1.17.1
  - tenacity=9.2.1
  - threadpoolctl=3.7.0
  - xarray=2026.9.0
