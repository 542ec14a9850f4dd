"""Road graphs from OpenStreetMap extracts and OSMnx exports."""
