"""What the page shows and plays, as plain data for JSON."""
