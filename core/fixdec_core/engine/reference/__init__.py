"""The engine in plain Python. It defines the results; the kernel must match it."""
