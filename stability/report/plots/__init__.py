"""Results as plots. They use line styles, shapes and greys only, so they survive a monochrome printer."""
