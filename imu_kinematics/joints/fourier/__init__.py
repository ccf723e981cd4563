"""The `fourier` method: joint curves fitted to each finished cycle (Bonnet et al., 2016)."""
