"""Training: the code behind `sayable train`, which makes the shipped weights.

`recipe` runs the steps. `phones`, `reference`, `variants` and `accent` each hold one step, with its entry
point in `step.py`. The reference step also runs `word_checks`. `data` holds what they share.
`published` turns public corpora into manifests.
"""
