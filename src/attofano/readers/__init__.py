"""Users' files: measured spectrograms, and the spectra of pulses."""
