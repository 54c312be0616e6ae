"""All that serves measured data alone: reading, phases, fits and their figures."""
