"""`drainsweep bench`: the cases, the peers and the measurement."""
