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
        include:
          # A Linux build runs only on systems at least as new as its builder, hence the older Ubuntu.
          - { os: ubuntu-latest, container: "ubuntu:22.04" }
          - { os: windows-latest }
          - { os: macos-latest }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    env:
      UV_NO_SYNC: "1"
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      # In the container, uv brings a Python that runs on old systems.
      - uses: actions/setup-python@v7
        if: runner.os != 'Linux'
        with:
          python-version: "3.14"
      - uses: astral-sh/setup-uv@v9.0.0

      - name: Install the libraries that Qt needs
        if: runner.os == 'Linux'
        env:
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          xargs apt-get install -y binutils ca-certificates fonts-dejavu-core imagemagick openbox poppler-utils \
            xauth xdotool xvfb <packaging/linux-libraries.txt
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress -y

      - run: uv venv --python 3.14 && uv pip install -c packaging/constraints.txt ".[build]"
      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test "$(uv run omniplanner --version | tr -d '\r')" = "omniplanner ${GITHUB_REF_NAME#v}"
      - run: uv run python packaging/build.py

      - name: Check the program and its window
        if: runner.os == 'Linux'
        run: >-
          xvfb-run -a -s '-screen 0 1366x768x24 -noreset'
          uv run python packaging/check.py --pictures dist/pictures -- dist/omniplanner/omniplanner
      - name: Install, check and uninstall
        if: runner.os == 'Windows'
        run: |
          uv run python packaging/check_installer.py --install dist/omniplanner-*-setup.exe
          uv run python packaging/check.py -- "$LOCALAPPDATA/Programs/omniplanner/omniplanner.exe"
          uv run python packaging/check_installer.py --uninstall
      - name: Check the application
        if: runner.os == 'macOS'
        run: uv run python packaging/check.py -- dist/omniplanner.app/Contents/MacOS/omniplanner

      - uses: actions/upload-artifact@v7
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
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum omniplanner-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes omniplanner-* SHA256SUMS
