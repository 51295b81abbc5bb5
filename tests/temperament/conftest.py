import pytest

from midi2score.temperament import TEMPERAMENTS


@pytest.fixture
def record(tmp_path):
    """Play in a named temperament, or in twelve numbers of cents, and return the file."""
    from tests.temperament import tones

    def record(tuning, chords=tones.SCALE, **options):
        cents = TEMPERAMENTS[tuning].cents if isinstance(tuning, str) else tuning
        return tones.save(tmp_path / "recording.wav", tones.play(cents, chords, **options))

    return record
