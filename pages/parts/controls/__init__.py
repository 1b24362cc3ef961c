"""Widgets that show and change the settings."""
