"""What every package needs: errors, limits, thresholds, number formats and parallel work."""
