"""The rhythm of each hand inside beats that are known. `dividing.divide` is the way in.

`hands` and `strikes` tell what each hand plays when. `readings` lists ways to put a beat's strikes
on the `places`. `judging` chooses among those, by their `evidence` and then by their `repeats` in
the piece. Last come the `runs`, which the places cannot hold.
"""
