# PyInstaller recipe: one folder with the window and the terminal command. installer/build.py runs it.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_all, collect_submodules

HERE = Path(SPECPATH)
ROOT = HERE.parent
STAGE = Path(os.environ["GKT_STAGE"])
sys.path.insert(0, str(ROOT))

from gkt_desktop.version import __version__


def without_tests(name):
    return ".tests" not in name and ".conftest" not in name


datas = [(str(ROOT / folder), f"gkt_desktop/_bundled/{folder}") for folder in ("resources", "docs")]
binaries = []
# Methods, readers, panels and commands are imported by name, from their tables.
hidden = [*collect_submodules("gkt_desktop"), "matplotlib.backends.backend_svg", "matplotlib.backends.backend_pdf"]
hidden += ["_cffi_backend", "bioread", "edfio", "h5py", "pymatreader", "pyxdf"]
# These have no PyInstaller hook, and load data files, stubs or libraries at run time.
for package in ("mne", "typst", "antio", "mffpy", "pyriemann", "array_api_compat"):
    found = collect_all(package, include_py_files=False, filter_submodules=without_tests)
    datas, binaries, hidden = datas + found[0], binaries + found[1], hidden + found[2]

analysis = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(ROOT)],
    binaries=binaries,
    datas=datas,
    hiddenimports=hidden,
    excludes=["tkinter", "_tkinter", "readline", "pytest", "brainflow", "dask", "distributed"],
    # numba caches a kernel only if its source is a file. MNE reads its own source to build its decorators.
    module_collection_mode={"gkt_desktop.recurrence": "py", "mne": "pyz+py"},
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
)
# The graphics driver is the system's, and needs the system's C++ runtime, which may be newer than the builder's.
SYSTEMS_OWN = ("libstdc++.so", "libgcc_s.so", "libgbm.so", "libdrm.so", "libfontconfig.so", "libfreetype.so")
# The GTK theme would bring in all of GTK for the look of the file dialog.
UNUSED = ("libqgtk3", "libgtk-3", "libgdk", "libqeglfs", "libqlinuxfb", "libqvnc", "libqvkkhr")
analysis.binaries = [entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(SYSTEMS_OWN + UNUSED)]
analysis.datas = [entry for entry in analysis.datas if not Path(entry[0]).name.startswith(SYSTEMS_OWN + UNUSED)]
(STAGE / "binaries.txt").write_text("\n".join(entry[1] for entry in analysis.binaries), encoding="utf-8")

icon = {"win32": str(STAGE / "gkt-desktop.ico"), "darwin": str(STAGE / "gkt-desktop.icns")}.get(sys.platform)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("gkt-desktop", False), ("gkt", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="gkt-desktop")

if sys.platform == "darwin":
    CASE_TYPE = "org.gkt-desktop.case"
    BUNDLE(
        folder,
        name="GKT Desktop.app",
        icon=icon,
        bundle_identifier="org.gkt-desktop",
        version=__version__,
        info_plist={
            "CFBundleExecutable": "gkt-desktop",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {"CFBundleTypeName": "GKT Desktop case", "CFBundleTypeRole": "Editor", "LSItemContentTypes": [CASE_TYPE]}
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": CASE_TYPE,
                    "UTTypeDescription": "GKT Desktop case",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["gkt"]},
                }
            ],
        },
    )
