"""Made-up motifs, and a made-up sequence with planted sites, from `scripts/make_demo_data.py`."""

from pathlib import Path

DEMO_MOTIFS = Path(__file__).with_name("motifs.dpwm")
DEMO_SEQUENCE = Path(__file__).with_name("sequence.fa")
