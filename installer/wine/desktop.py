"""A user at the screen: finds windows by their titles, presses keys, and takes screenshots."""

import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from installer.start import PYTHON

_GRAB = "import sys; from PIL import ImageGrab; ImageGrab.grab().save(sys.argv[1])"


def wait_until(holds: Callable[[], object], what: str, patience_s: float = 120) -> None:
    deadline = time.monotonic() + patience_s
    while not holds():
        if time.monotonic() > deadline:
            raise AssertionError(f"Waited in vain for {what}.")
        time.sleep(0.5)


@dataclass(frozen=True)
class Desktop:
    screenshots: Path

    @contextmanager
    def managed(self) -> Iterator[None]:
        """Without a window manager, no dialog would get the keyboard."""
        self.screenshots.mkdir(parents=True, exist_ok=True)
        with subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as manager:
            try:
                yield
            except AssertionError:
                self.look("failure")
                raise
            finally:
                manager.kill()

    def windows(self, title: str) -> list[str]:
        """`title` is a regular expression."""
        search = ["xdotool", "search", "--onlyvisible", "--name", title]
        return subprocess.run(search, capture_output=True, text=True, check=False).stdout.split()

    def turn_to(self, title: str, patience_s: float = 120) -> None:
        wait_until(lambda: self.windows(title), f"the window {title}", patience_s)
        time.sleep(2)
        subprocess.run(["xdotool", "windowactivate", "--sync", self.windows(title)[-1]], check=True, timeout=30)

    def press(self, keys: str, then_s: float = 1) -> None:
        """`keys` have spaces between them. Nothing tells when the window has caught up, so it is given time."""
        subprocess.run(["xdotool", "key", "--delay", "200", *keys.split()], check=True)
        time.sleep(then_s)

    def answer(self, title: str, text: str) -> None:
        self.turn_to(title)
        self.press("Home shift+End")
        subprocess.run(["xdotool", "type", "--delay", "60", text], check=True)
        self.press("Return")
        wait_until(lambda: not self.windows(title), f"the window {title} to close")

    def look(self, name: str) -> None:
        subprocess.run([PYTHON, "-c", _GRAB, self.screenshots / f"{name}.png"], check=True)
