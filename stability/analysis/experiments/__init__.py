"""One scenario under changes: sensitivity, critical values, branches, stability maps and step sizes."""
