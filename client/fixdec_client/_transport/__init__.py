"""Carries a call to a server, or to the arithmetic in this process."""
