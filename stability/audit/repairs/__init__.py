"""The search for the smallest edit after which a wrong claim is right."""
