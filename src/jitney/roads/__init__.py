"""Travel times: straight lines, road graphs and OSRM."""
