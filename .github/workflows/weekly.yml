# The newest libraries, and Binder's and Colab's environments, change with other people's releases.
name: Weekly

on:
  schedule:
    - cron: "23 5 * * 1" # Mondays, at 05:23 UTC
  workflow_dispatch:

permissions:
  contents: read

jobs:
  environments:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    env:
      EPIKIT_CACHE: ${{ github.workspace }}/build/series
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # tests/releases reads earlier releases from the history
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - uses: mamba-org/setup-micromamba@v3
      - name: Download the daily series
        run: python run.py data && echo "EPIKIT_DATA=$EPIKIT_CACHE" >>"$GITHUB_ENV"
        continue-on-error: true # the notebooks then run on the quoted figures
      - name: Try the course on the newest libraries, and on Binder's and Colab's
        run: .ci/weekly
