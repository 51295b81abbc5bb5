"""The rhythm of each hand inside beats that are known."""
