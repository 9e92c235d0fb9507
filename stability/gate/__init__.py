"""The second opinion: every result is put back into the user's own equations before it is shown.

The gate shares no algebra with the search. It reads formula trees and works in floating point at a few points, so it
proves nothing. It only vetoes, and only where rounding cannot be the cause.
"""
