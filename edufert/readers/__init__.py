"""Reading a user's own file of rates, of a population or of migrants.

1. From bytes to grids of text: `formats`.
2. From a grid to a long table: `finding`.
3. From the table to one series: `choose` keeps a population, `measures` a column and `blocks` the
   series that `series` ranks best.
4. From text to numbers by year and age: `labels`, `numbers` and `assemble`.
5. From numbers to rates: `units` and `probabilities`, which know the `shapes` of human rates.

`one_file` takes a file through steps 2 to 4, and `reading` makes the rates. For counts of people,
`headcounts` and `people` do the same. Where a step cannot decide, it proposes values for an
option, and `refusals` follows the proposals until it has a call that works.
"""

from .people import read_migration, read_population
from .reading import read_rates

__all__ = ["read_migration", "read_population", "read_rates"]
