"""A core call's response in a form that tests can index and compare."""

from collections.abc import Iterable


def with_lists(response):
    return response._make(map(_listed, response))


def _listed(field):
    if isinstance(field, dict):
        return {name: _listed(it) for name, it in field.items()}
    return list(field) if isinstance(field, Iterable) and not isinstance(field, str) else field
