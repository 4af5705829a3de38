"""The built-in beliefs."""
