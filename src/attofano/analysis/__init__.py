"""What is read off a spectrogram, whether computed or measured."""
