"""For a person on both feet: the joints from the hips' height and lean, as a population moves."""
