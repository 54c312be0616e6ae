# The same command goes on after a kill. attofano takes a lock of its own, which dies with it.
rerun-incomplete: true
nolock: true
scheduler: greedy
