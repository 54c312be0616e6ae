"""All that serves the comparison with the paper alone."""
