"""One account of a table, drawn from its values. The guessed mapping and the checks both use it."""
