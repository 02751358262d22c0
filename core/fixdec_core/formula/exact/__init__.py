"""Exact values: whole numbers, and fractions of decimals, on the engine."""
