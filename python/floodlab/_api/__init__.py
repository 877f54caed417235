"""The public fits, which gather the work of the layers below."""
