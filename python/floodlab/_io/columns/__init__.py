"""Gives the columns of a `Table` their roles, and makes records of them."""
