"""Inside a submission's process: `session` runs its `statements`, and `examiner` the checks.

`displays` and `fingerprint` save time: they tell what need not be run, or not again.
"""
