"""From a file of any format, a frame or records to a table of cells."""
