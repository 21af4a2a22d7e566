name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --component clippy,rustfmt
      - run: .ci/run
        shell: bash
      - run: cargo build --release --locked
      - uses: actions/upload-artifact@v4
        with:
          name: bcplan-${{ runner.os }}-${{ runner.arch }}
          path: |
            target/release/bcplan
            target/release/bcplan.exe
