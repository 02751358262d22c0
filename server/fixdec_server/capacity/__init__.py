"""Shares out the server's time and memory among calls."""
