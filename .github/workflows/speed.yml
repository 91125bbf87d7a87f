name: Speed

on:
  pull_request:
    paths: ["refimpl/**"]

permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make speed-gate OLD=${{ github.event.pull_request.base.sha }} NEW=HEAD
