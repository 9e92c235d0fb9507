"""The equations as exact functions: their terms, flows, populations, conservation laws and invariant regions."""
