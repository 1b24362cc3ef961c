"""What the pages are made of. Each package imports only from those before it.

`session` holds the state, `display` draws, `controls` change the settings, `panels` combine
those, and `lessons` fill the Learn page.
"""
