"""Field-free structure of one- and two-electron atoms."""
