"""The Windows version under Wine, on Linux. Run these in the checkout; each sets up what it needs in build/wine.

python3 -m installer.wine test [ARGUMENTS]     the tests, as a Windows program
python3 -m installer.wine build                the Windows installer, into dist/
python3 -m installer.wine try [FOLDER]         installs, uses, upgrades and removes it; screenshots go to FOLDER
python3 -m installer.wine python [ARGUMENTS]   Windows' Python, with the tests' packages
"""

import sys
from pathlib import Path

from benchmarks.live_isolation import enter_isolation, is_isolated
from installer import packages
from installer.start import COMPILE_KERNELS, WHOLE_SUITE, set_up
from installer.wine import setting_up
from installer.wine.prefix import windows_path
from installer.wine.trial import try_package

_EXTRAS = {"test": "test", "python": "test", "build": "installer", "try": "installer"}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in _EXTRAS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    command, extra = arguments[0], _EXTRAS[arguments[0]]
    if command == "try" and not packages.WINDOWS_SETUP.is_file():
        sys.exit("There is no installer to try. Build it first: python3 -m installer.wine build")
    if not is_isolated():
        setting_up.install_tools()
        setting_up.install_python(extra)
        if command == "try":
            set_up()
    enter_isolation("installer.wine", with_screen=True)
    if command == "try":
        try_package(Path(arguments[1]).resolve() if arguments[1:] else setting_up.HOME / "screenshots")
        return 0
    prefix = setting_up.prefix_with_python(extra)
    python = setting_up.python_folder(extra) / "python.exe"
    with prefix.running():
        if command == "test":
            prefix.run(python, *COMPILE_KERNELS)
            return prefix.run(python, "-m", "pytest", *(arguments[1:] or WHOLE_SUITE))
        if command == "python":
            return prefix.run(python, *arguments[1:])
        if failure := prefix.run(python, "-m", "installer.freeze", windows_path(setting_up.STAGE)):
            return failure
    packages.pack(setting_up.STAGE, "win32")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
