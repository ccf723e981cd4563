"""Joint curves of a squat by dynamic optimisation (Bonnet et al., 2011)."""
