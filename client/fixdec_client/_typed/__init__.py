"""Reads numbers, formulas and files as people type and save them.

Nothing here prints. A fault is an exception, and a warning goes to a function of the caller.
"""
