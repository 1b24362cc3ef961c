"""One visitor's claims, choices and results."""
