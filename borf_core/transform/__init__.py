"""From series to sparse counts of words."""
