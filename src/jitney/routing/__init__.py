"""One car's route: its records, and the rules of time, room, company and pay."""
