"""One module for each format. Each turns a Document into bytes."""
