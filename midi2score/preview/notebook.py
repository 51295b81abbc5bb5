"""Scores shown inline in Jupyter."""


def shown_inline(score, paper):
    return score
