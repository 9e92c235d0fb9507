"""The bundled models: five published papers and a textbook gallery."""
