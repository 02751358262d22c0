"""Answers as a calculator does, where that differs from the service. Nothing here prints."""
