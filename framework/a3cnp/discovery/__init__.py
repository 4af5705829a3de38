"""Finding the installed plugins, building them from their options, and describing them."""
