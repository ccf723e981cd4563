"""What the filter is told. Each file adds rows with a residual, a Jacobian and a noise, and knows no other."""
