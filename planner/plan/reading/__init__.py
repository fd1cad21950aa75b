"""Files and text into plain trees, rows and numbers, each with the line it came from."""
