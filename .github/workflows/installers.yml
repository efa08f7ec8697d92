name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # A package needs a C library as new as its builder's, so it is built on an older one than the runner has.
          - name: linux
            os: ubuntu-24.04
            container: python:3.11-bookworm
            self-test: xvfb-run -a build/stage/gkt-desktop/gkt-desktop --self-test
          - name: windows
            os: windows-latest
            self-test: build/stage/gkt-desktop/gkt-desktop.exe --self-test
          - name: macos
            os: macos-latest
            self-test: '"build/stage/GKT Desktop.app/Contents/MacOS/gkt-desktop" --self-test'
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"
      - name: Install Qt's system libraries, which the package bundles
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install -y sudo xvfb xauth
          python -c "from gkt_desktop.gui.system import install_command; print(install_command())" | bash
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress -y
      - run: python installer/build.py
      - run: ${{ matrix.self-test }}
      - uses: actions/upload-artifact@v4
        with:
          name: gkt-desktop-${{ matrix.name }}
          path: dist/
