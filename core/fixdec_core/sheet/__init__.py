"""Sheets: named steps that stay exact.

`reading` lifts each total, allocation and `prev` out of its formula, so that a sheet is a list of
nodes. `plan` finds their levels and their order. `running` then works them one by one, each as a
formula or a fold on whole columns, in a `store`.
"""
