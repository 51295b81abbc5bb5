"""Metre, barlines and pickup from the music, once its notes lie on or near a grid of eighths.

`features` describes each eighth, `evidence` has a network say where in which bar it may stand,
`decoding` finds the likeliest bars, and `barring` weighs those against what a file states.
"""
