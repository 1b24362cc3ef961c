"""Text, tables, charts and the frames that hold them."""
