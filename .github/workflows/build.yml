name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # An old Linux, so that the bundles run on its glibc and every later one.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --component rustfmt,clippy
      - run: rustup default 1.95
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: bash .ci/run
        shell: bash
      # This is the commit of version 0.4.1.
      - run: >-
          cargo install --locked --git https://github.com/free-audio/clap-validator
          --rev 152b9823e992d782c5c1fd33bca0295478b919aa clap-validator
      - run: cargo xtask validate
      - run: cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: silkgourd-${{ runner.os }}
          path: |
            target/package/*.tar.gz
            target/package/*.zip
