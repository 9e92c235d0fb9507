"""Results as documents: `chapters` build a tree of blocks, with figures from `plots`, and `writers` print it."""
