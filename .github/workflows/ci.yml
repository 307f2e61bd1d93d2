name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # .ci/run installs what the linters and the tests start by the names of Debian's packages.
    container:
      image: python:3.11-bookworm
      options: --init
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # The checkout belongs to another user than the container's, and one test installs from it with git.
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
