"""Measures Stackroom against its peers, as ratios in one run. See docs/speed.md."""
