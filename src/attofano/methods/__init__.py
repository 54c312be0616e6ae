"""The ways to compute a scan: one module each, behind the interface in `base`."""
