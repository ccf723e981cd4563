"""How well an estimate follows a reference."""
