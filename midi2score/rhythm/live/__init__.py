"""Find the beat in live playing, and the rhythm that the player meant."""
