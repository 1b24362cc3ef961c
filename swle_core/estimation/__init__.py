"""The score-based weighted likelihood estimator, in working units."""
