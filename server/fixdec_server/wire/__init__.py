"""Turns a message's bytes into a call, and its answer into bytes."""
