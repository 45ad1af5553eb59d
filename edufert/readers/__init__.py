"""Reading a user's own file of rates.

The steps: `decode` and `text` give grids of text, `header` and `locate` find the table,
`choose` its rows and columns, `labels` and `numbers` parse them, and `assemble` and `units`
validate the result. `one_file` takes a file through them, and `reading` makes the rates.
"""

from .reading import read_rates

__all__ = ["read_rates"]
