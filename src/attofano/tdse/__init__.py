"""Ab initio solvers: time propagation and exact second order."""
