# PyInstaller recipe: one folder with the window and the terminal command. installer/build.py runs it.
import json
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_all, collect_submodules

HERE = Path(SPECPATH)
ROOT = HERE.parent
STAGE = Path(os.environ["GKT_STAGE"])
sys.path.insert(0, str(ROOT))

from gkt_desktop.version import __version__
from installer.slimming import UNUSED_MODULES, slimmed


def without_tests(name):
    return ".tests" not in name and ".conftest" not in name


datas = [(str(ROOT / folder), f"gkt_desktop/_bundled/{folder}") for folder in ("resources", "docs")]
datas.append((str(STAGE / "kernels"), "gkt_desktop/recurrence/compiled"))
binaries = []
# Methods, readers, panels and commands are imported by name, from their tables.
hidden = [*collect_submodules("gkt_desktop"), "matplotlib.backends.backend_svg", "matplotlib.backends.backend_pdf"]
hidden += ["_cffi_backend", "bioread", "edfio", "h5py", "pymatreader", "pyxdf"]
# For BrainFlow, which a user may add.
hidden += ["importlib.resources", "numpy.ctypeslib"]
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
    excludes=list(UNUSED_MODULES),
    # numba caches a kernel only if its source is a file. MNE reads its own source to build its decorators.
    module_collection_mode={"gkt_desktop.recurrence": "py", "mne": "pyz+py"},
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
)
analysis.binaries, analysis.datas = slimmed(analysis.binaries, analysis.datas)
sources = [entry[1] for entry in (*analysis.pure, *analysis.binaries, *analysis.datas) if entry[1]]
(STAGE / "bundled.json").write_text(json.dumps(sources), encoding="utf-8")

icon = {"win32": str(STAGE / "gkt-desktop.ico"), "darwin": str(STAGE / "gkt-desktop.icns")}.get(sys.platform)
manifest = str(HERE / "windows" / "gkt-desktop.manifest") if sys.platform == "win32" else None
archive = PYZ(analysis.pure)
# Each program holds all the Python code. Only where it must have a console or none are there two; else gkt is a link.
consoles = {"gkt-desktop": False} | ({} if sys.platform == "linux" else {"gkt": True})
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, manifest=manifest)
    for name, console in consoles.items()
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
