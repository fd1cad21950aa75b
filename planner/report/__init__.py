"""An evaluation into a document."""
