"""The figures that only the paper's study has."""
