"""A meter made from one function."""

from fixdec_core.engine.interface import Meter


class Listener(Meter):
    """Calls `hear` with each announcement's digits, and with 0 for each check for cancellation."""

    def __init__(self, hear):
        self.announce = hear

    def check_cancelled(self):
        self.announce(0)
