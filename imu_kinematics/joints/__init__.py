"""Joint estimation: one file or folder per method, behind one interface."""
