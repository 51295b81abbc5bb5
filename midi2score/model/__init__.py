"""The plain data that the stages hand to each other.

    Performance -> PlayedPart -> Rhythm -> Transcription

Played time is a float, in seconds or in the file's own quarter notes. Written time is exact: a
whole number of *ticks*, `QUARTER` to the quarter note, counted from the start of the score.
"""
