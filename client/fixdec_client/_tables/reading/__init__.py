"""Finds a table's layout, and reads its rows."""
