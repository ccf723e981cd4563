"""The launch files' logic. Only `actions.py` imports `launch`, so the rest is tested without it."""
