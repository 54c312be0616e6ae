"""The parameters of the model, from a few TDSE runs."""
