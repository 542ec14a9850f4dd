"""From a table's columns to the fields of riders and drivers."""
