"""Formulas. `syntax` parses text to a Program, which `evaluator` runs or `lowering` hands to an
engine. `prepared` is the way in.

The package is slow to import, so a command that only adds does not.
"""
