"""MusicXML 4.0: what music21's exporter writes for each symbol, put together bar by bar."""
