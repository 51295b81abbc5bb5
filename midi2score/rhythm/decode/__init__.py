"""From the network's outputs to bars and written onsets.

`metres` and `barlines` find the metre, in free playing and on a grid. `places` gives each played
note its place in the bar. `reading` applies what the user says, from left to right. Costs are in
nats.
"""
