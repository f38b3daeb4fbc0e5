name: tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  PYTHONUTF8: "1" # for the tests' own files; the job `first-run` has each system's default

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: python make.py lint
      - if: runner.os == 'Linux'
        run: python make.py docs
      - run: python make.py test

  first-run:
    name: a first run under a path with a space
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      PYTHONUTF8: "0"
    steps:
      - uses: actions/checkout@v4
        with:
          path: My Documents
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python make.py run hoopoe --config scale=smoke data=standin
        working-directory: My Documents

  opt-in:
    if: github.event_name == 'workflow_dispatch'
    strategy:
      fail-fast: false
      matrix:
        tests: [install, conda, versions]
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests clone it
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: sudo apt-get update && sudo apt-get install --yes libhdf5-dev
      - run: python make.py test tests/workflow/test_conda.py tests/workflow/test_installs.py
        env:
          VITALAXES_TESTS: ${{ matrix.tests }}
