"""The functions and the class that Python programs call."""
