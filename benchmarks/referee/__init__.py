"""Compare transcriptions with published scores, note by note. docs/accuracy.md defines the figures.

A test set is a folder of `NAME.mid` with `NAME.tsv`, the truth. Its scores are `NAME.musicxml` in
another folder, from any program.
"""
