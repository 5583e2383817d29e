name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    name: ${{ matrix.step }}
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        step: [site, lint, grading, workflow, tests, editions, release, browser, wheel, platforms, oldest, colab, conda]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
          # These two read the release from the history. The quotes keep 0 from being false.
          fetch-depth: ${{ (matrix.step == 'release' || matrix.step == 'grading') && '0' || '1' }}
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: matrix.step == 'conda' || matrix.step == 'workflow'
        uses: mamba-org/setup-micromamba@v2
      - run: .ci/run ${{ matrix.step }}

  # The step `tests` on the other two systems. These jobs have not been run yet.
  tests:
    name: tests on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install uv
      - run: uv run --locked pytest
