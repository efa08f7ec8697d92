name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-22.04
            self-test: xvfb-run -a build/stage/gkt-desktop/gkt-desktop --self-test
          - os: windows-latest
            self-test: build/stage/gkt-desktop/gkt-desktop.exe --self-test
          - os: macos-latest
            self-test: '"build/stage/GKT Desktop.app/Contents/MacOS/gkt-desktop" --self-test'
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Qt's system libraries, which the package bundles
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb
          python -c "from gkt_desktop.gui.system import install_command; print(install_command())" | bash
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: choco install innosetup --no-progress -y
      - run: python installer/build.py
      - run: ${{ matrix.self-test }}
      - uses: actions/upload-artifact@v4
        with:
          name: gkt-desktop-${{ matrix.os }}
          path: dist/
