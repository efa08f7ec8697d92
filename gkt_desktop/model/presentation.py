"""How a test is given."""

from gkt_desktop.model.stored import Stored


class Presentation(Stored):
    pass
