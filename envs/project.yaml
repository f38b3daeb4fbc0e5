channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pooch==1.9.0
      - pydantic==2.14.4
      - PyYAML==6.0.5
      - rdata==1.1.0
      - requests==2.34.2
      - scipy==1.17.1
      - threadpoolctl==3.8.0
      - xarray==2026.9.0
