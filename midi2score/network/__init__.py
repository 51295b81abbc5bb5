"""The network that labels notes with their metre, place in the bar, hand and value."""
