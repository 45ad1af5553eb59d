"""Exercises graded by tests. Of the rest of the package, they import only `patience`.

For a student's notebook: `Exercise`. For those who write checks: `close`.
`checking` runs the checks. `submissions` finds a class's notebooks, and `supervisor` watches each
one's `kernel`, helped by `running`. `gradebook` keeps the `rows` of marks and their `records`, from
which `feedback` makes the `pages`. `joining` takes the marks on to Moodle or Canvas.
"""

from .comparing import close
from .exercise import Exercise

__all__ = ["Exercise", "close"]
