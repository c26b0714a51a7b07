name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build runs only on systems at least as new as its builder, hence the older Ubuntu.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install the libraries that Qt needs
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          xargs sudo apt-get install -y xvfb xdotool openbox imagemagick poppler-utils <packaging/linux-libraries.txt
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress -y

      - run: pip install ".[build]"
      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test "$(omniplanner --version | tr -d '\r')" = "omniplanner ${GITHUB_REF_NAME#v}"
      - run: python packaging/build.py

      - name: Check the program and its window
        if: runner.os == 'Linux'
        run: >-
          xvfb-run -a -s '-screen 0 1366x768x24 -noreset'
          python packaging/check.py --pictures dist/pictures -- dist/omniplanner/omniplanner
      - name: Install, check and uninstall
        if: runner.os == 'Windows'
        run: |
          python packaging/check_installer.py --install dist/omniplanner-*-setup.exe
          python packaging/check.py -- "$LOCALAPPDATA/Programs/omniplanner/omniplanner.exe"
          python packaging/check_installer.py --uninstall
      - name: Check the application
        if: runner.os == 'macOS'
        run: python packaging/check.py -- dist/omniplanner.app/Contents/MacOS/omniplanner

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ runner.os }}
          path: dist/omniplanner-*
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum omniplanner-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes omniplanner-* SHA256SUMS
