"""Errors, checks of arguments, files and wording, which every layer uses."""
