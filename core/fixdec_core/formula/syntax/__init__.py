"""Reads a formula's text into a Program, and explains what is wrong with one that it cannot."""
