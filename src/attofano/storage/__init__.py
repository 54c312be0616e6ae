"""The files that attofano writes and reads back."""
