"""Each option, declared once, and the settings file that keeps them."""
