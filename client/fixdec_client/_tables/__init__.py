"""Reads tables as people save them, and computes on their columns. Nothing here prints.

A table is read twice. The first pass surveys all of it, and the second computes a batch at a time.
"""
